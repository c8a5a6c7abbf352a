#include <fmt/core.h>

#include "advice.hpp"

namespace brine {
namespace {

const advice::Job new_pier{"predict s.toml", R"(format = 1
[model]
name = 'fib34'
chloride_unit = '% binder'
[concrete]
binder = 'CEM I'
water_binder = 0.45
exposure = 'XS3'
[parameters]
cover = '70 mm'
[predict]
times = ['20 year']
)"};

test::JsonValue presets_after(const advice::Edits& edits) {
  return advice::run(advice::edited(new_pier, edits)).json()["presets"];
}

/// Synthetic cores of fick's law under a surface content of 3 that builds up over `rise` years.
std::string cores_under_build_up(const std::vector<double>& ages, double rise) {
  std::string table = "core,time_year,depth_mm,chloride [% binder]\n";
  for (const double age : ages) {
    for (int core = 0; core < 5; ++core) {
      const double diffusion = 30 * std::exp(0.05 * (core - 2));
      const double surface = 3 * std::exp(0.02 * (core * 2 % 5 - 2));
      for (const double depth : {2, 6, 10, 15, 20, 30, 40, 55}) {
        // Crank's solution for a surface content that rises in proportion to time.
        const auto ramp = [&](double time) {
          if (time <= 0) return 0.0;
          const double z = depth / (2 * std::sqrt(diffusion * time));
          return time * ((1 + 2 * z * z) * std::erfc(z) - 1.128379167 * z * std::exp(-z * z));
        };
        table += fmt::format("{0}-{1},{0},{2},{3:.3f}\n", age, core, depth,
                             surface * (ramp(age) - ramp(age - rise)) / rise);
      }
    }
  }
  return table;
}

}  // namespace

TEST_CASE("presets give what the same values give when they are typed") {
  const auto typed = advice::edited(
      new_pier, {{"[concrete]\nbinder = 'CEM I'\nwater_binder = 0.45\nexposure = 'XS3'\n", ""},
                 advice::under("[parameters]", R"(reference_age = '28 day'
diffusion = { dist = 'normal', mean = 10e-12, cov = 0.2, min = 0, unit = 'm2/s' }
age_factor = { dist = 'beta', mean = 0.3, sd = 0.12, min = 0, max = 1 }
surface_chloride = { dist = 'lognormal', mean = 2.8125, cov = 0.25 }
critical_chloride = { dist = 'beta', mean = 0.6, sd = 0.15, min = 0.2, max = 2 }
convection_depth = { dist = 'beta', mean = 8.9, sd = 5.6, min = 0, max = 50, unit = 'mm' })")});
  const auto got = advice::run(new_pier).json();
  CHECK(got["probability"][0].number() ==
        Approx(advice::run(typed).json()["probability"][0].number()).margin(0.002));
  CHECK(got["presets"]["corrosion_rate"]["mean"].number() == Approx(70));
  for (const auto& preset : got["presets"].keys()) {
    CHECK(!got["presets"][preset]["source"].text().empty());
    CHECK(!got["presets"][preset]["standing"].text().empty());
  }
}

TEST_CASE("presets follow the mix and the exposure, and give way to the study") {
  const auto mean = [](const advice::Edits& edits, const char* name) {
    return presets_after(edits)[name]["mean"].number();
  };
  CHECK(mean({{"0.45", "0.475"}}, "diffusion") * 1e12 == Approx(12.9).epsilon(1e-4));
  CHECK(mean({{"CEM I", "fly ash"}, {"XS3", "XS2"}}, "surface_chloride") ==
        Approx(5 * 2.5 * 0.45 * 1.2));
  CHECK(mean({advice::under("[concrete]", "migration_coefficient = '3e-12 m2/s'")}, "diffusion") *
            1e12 ==
        Approx(3).epsilon(1e-4));
  CHECK(mean({{"binder'\n", "concrete'\nbinder_content = 360\nconcrete_density = 2400\n"},
              {"'XS3'", "'XD3'\ndistance = '2 m'\nheight = '50 cm'"}},
             "surface_chloride") ==
        Approx(0.465 - 0.051 * std::log(201) - 0.00065 * std::pow(201, -0.187) * 50));
  CHECK(!presets_after({advice::under("[parameters]", "age_factor = 0.4")}).has("age_factor"));
}

TEST_CASE("presets can be written out, changed and used") {
  const test::TempFolder folder;
  folder.run({"init", "presets"});
  std::string presets = folder.read("presets.toml");
  folder.write("presets.toml", presets.replace(presets.find("10.0e-12"), 4, "12.5"));
  folder.write(
      "s.toml",
      advice::edited(new_pier, {advice::under("[concrete]", "presets = 'presets.toml'")}).study);
  const auto got = folder.run({"predict", "s.toml", "--json"}).json();
  CHECK(got["presets"]["diffusion"]["mean"].number() * 1e12 == Approx(12.5).epsilon(1e-4));
}

TEST_CASE("presets are never extrapolated or made up") {
  for (const auto& [from, to, says] :
       {std::tuple{"0.45", "0.65", "never extrapolated"},
        {"0.45", "0.37", "from 0.40 to 0.60 only"},
        {"CEM I", "CEM II/A", "the presets know only"},
        {"XS3", "XD2", "surface_chloride has no sourced value"},
        {"XS3", "XD3", "surface_chloride needs distance and height"},
        {"CEM I'\nwater_binder = 0.45", "silica fume'\nwater_binder = 0.4", "age_factor"}}) {
    const test::Run run = advice::run(advice::edited(new_pier, {{from, to}}));
    CHECK(run.status == 2);
    CHECK_THAT(run.err, Says("s.toml:") && Says(says));
  }
}

TEST_CASE("what a study says of its concrete is never passed over in silence") {
  for (const auto& [edits, code] : std::vector<std::pair<advice::Edits, std::string>>{
           {{advice::under("[concrete]", "nominal_cover = '30 mm'")}, "concrete_key_unused"},
           {{advice::under("[concrete]", "distance = '1 m'\nheight = '1 m'")},
            "concrete_key_unused"},
           {{advice::under("[parameters]", "reference_age = '1 year'")}, "preset_at_other_age"},
           {{{"XS3", "XC4"}, advice::under("[parameters]", "surface_chloride = 2")},
            "exposure_unsuited"}})
    CHECK(advice::run(advice::edited(new_pier, edits)).warns(code));
  CHECK_THAT(advice::run(advice::edited(new_pier, {{"fib34", "life365"},
                                                   {"'CEM I'", "'CEM III/B'\nfly_ash = 15"}}))
                 .err,
             Says("life365 needs slag"));
}

TEST_CASE("a zone's cores are read with the convection depth of its own exposure") {
  advice::Job job = advice::edited(new_pier, {{"'70 mm'", "'50 mm'"}});
  job.study +=
      "[structure]\nzones = 'Zone'\n[calibrate]\nprofiles = 't.csv'\nskip_depth = '9 mm'\n";
  std::istringstream rows(cores_under_build_up({20, 20.1}, 1e-3));
  for (std::string row; std::getline(rows, row);)
    job.table += fmt::format("{},{}\n", row,
                             job.table.empty()        ? "Zone"
                             : row.starts_with("20-") ? "Deck"
                                                      : "Pile");
  const auto of_deck = [](const advice::Job& one) {
    const auto zones = advice::run(one).json()["zones"];
    return zones[zones[0]["name"].text() == "Deck" ? 0 : 1]["probability"][0].number();
  };
  const double expected = of_deck(advice::edited(job, {{"XS3", "XS1"}}));
  job.study += "[[structure.zone]]\nname = 'Deck'\nconcrete = { exposure = 'XS1' }\n";
  CHECK(of_deck(job) == Approx(expected).margin(0.01));
}

TEST_CASE("a preset gives cores of one age their age factor") {
  advice::Job job = advice::edited(new_pier, {{"predict s", "calibrate s"}, {"XS3", "XS1"}});
  job.study += "[calibrate]\nprofiles = 't.csv'\n";
  job.table = cores_under_build_up({20}, 1e-3);
  const auto got = advice::run(job).json()["parameters"];
  CHECK(got["surface_chloride"]["mean"].number() == Approx(3).epsilon(0.05));
  // The cores' 30 mm2/year at 20 years, from 10e-12 m2/s at 28 days, point to an age factor of
  // 0.42.
  CHECK(got["age_factor"]["mean"].number() == Approx(0.39).margin(0.04));
}

TEST_CASE("cores of several ages show how long the surface content took to build up") {
  const advice::Job job{"calibrate s.toml",
                        "format = 1\n[calibrate]\nprofiles = 't.csv'\ncommon = ['build_up_time']\n"
                        "error = { dist = 'normal', mean = 0, sd = 0.02 }\n",
                        cores_under_build_up({4, 10, 25}, 12)};
  const auto got = advice::run(job).json()["parameters"];
  CHECK(got["build_up_time"]["mean"].number() == Approx(12).epsilon(0.04));
  CHECK(got["surface_chloride"]["mean"].number() == Approx(3).epsilon(0.03));
  CHECK(got["diffusion"]["mean"].number() * 3.15576e13 == Approx(30).epsilon(0.05));
}

TEST_CASE("life365 gives the lives of two runs of that program") {
  for (const auto& [mix, life] :
       {std::pair{"water_binder = 0.31\nfly_ash = 16\nsilica_fume = 6", 72.5},
        {"water_binder = 0.36\nfly_ash = 15", 19.58}}) {
    const std::string study = fmt::format(R"(format = 1
[model]
name = 'life365'
chloride_unit = '% concrete'
[concrete]
{}
monthly_temperatures = [-0.4, 0.7, 5.3, 10.8, 16.6, 21.7, 24.7, 24.1, 20.1, 14.1, 8.6, 2.6]
scatter = false
[parameters]
cover = '60 mm'
surface_chloride = 1.0
build_up_time = '10 year'
[predict]
times = ['50 year']
)",
                                          mix);
    CHECK(advice::run({"predict s.toml", study}).json()["service_life_year"].number() ==
          Approx(life).epsilon(0.015));
  }
}

}  // namespace brine

// Random fields and shared errors, through the program.
#include <fmt/core.h>

#include <map>
#include <random>

#include "advice.hpp"
#include "support/kriging.hpp"
#include "support/paths.hpp"

namespace brine {
namespace {

using Place = std::pair<double, double>;

std::map<Place, std::vector<double>> probabilities_by_place(const test::JsonValue& result) {
  std::map<Place, std::vector<double>> found;
  for (const auto& element : result["elements"].items())
    found[{element["x_m"].number(), element["y_m"].number()}] = element["probability"].numbers();
  return found;
}

/// The spot of advice.hpp, with these keys in its cover.
std::string cover_field(const std::string& keys) {
  const advice::Edits field{{"sd = 8, unit = 'mm'", "sd = 8, unit = 'mm', " + keys}};
  return advice::edited({"", advice::spot}, field).study;
}

/// Synthetic covers on a grid of 1 m, from a field of this length.
std::string patchy_covers(int columns, int rows, double length) {
  std::mt19937_64 random(5);
  std::normal_distribution<double> score;
  std::vector<Place> places;
  for (int x = 0; x < columns; ++x) {
    for (int y = 0; y < rows; ++y) places.emplace_back(x, y);
  }
  test::JointNormal field(places.size(), [&](std::size_t i, std::size_t j) {
    return std::exp(
        -std::hypot(places[i].first - places[j].first, places[i].second - places[j].second) /
        length);
  });
  std::string table = "x_m,y_m,cover_mm\n";
  for (std::size_t i = 0; i < places.size(); ++i) {
    const double value = field.mean[i] + std::sqrt(field.covariance[i][i]) * score(random);
    field.observe({i}, value, 0);
    table += fmt::format("{},{},{:.1f}\n", places[i].first, places[i].second,
                         60 + 8 * value + 3 * score(random));
  }
  return table;
}

TEST_CASE("fields agree with the answers of an independent Gibbs sampler") {
  for (const std::string name : {"field-one", "field-two"}) {
    const auto study = test::source_file("tests/studies/" + name + ".toml");
    const auto expected = test::JsonValue::parse(
        test::read_file(test::source_file("tests/studies/" + name + ".json")));
    const auto found = test::run_brine({"update", study.string(), "--json"}).json();
    const auto ours = probabilities_by_place(found);
    REQUIRE(ours.size() == expected["elements"].size());
    for (const auto& [place, probabilities] : probabilities_by_place(expected)) {
      for (std::size_t k = 0; k < probabilities.size(); ++k)
        CHECK(ours.at(place)[k] == Approx(probabilities[k]).margin(0.02));
    }
    for (std::size_t k = 0; k < found["times_year"].size(); ++k) {
      for (const std::size_t end : {0, 1}) {
        CHECK(found["corroding_area"]["interval"][k][end].number() / 0.25 ==
              Approx(expected["depassivated_elements_interval"][k][end].number()).margin(2));
      }
    }
  }
}

/// Two surveys of a normal field of covers, with a gap and with offsets that persist. All is
/// linear.
struct TwoSurveys {
  static constexpr std::size_t places = 15;
  static constexpr std::size_t gap = 7;
  double common;
  double nugget;
  double length_x;
  double persistence;

  static Place place(std::size_t i) { return std::pair<std::size_t, std::size_t>(i / 3, i % 3); }

  /// Variables are the covers less their mean, and then the offsets of each survey.
  double covariance(std::size_t i, std::size_t j) const {
    const double dx = place(i % places).first - place(j % places).first;
    const double dy = place(i % places).second - place(j % places).second;
    if (i < places && j < places) {
      const double near = std::exp(-std::hypot(dx / length_x, dy / 1.5));
      return 64 * (i == j ? 1 : common + (1 - common - nugget) * near);
    }
    if (i < places || j < places) return 0;
    return 16 * (i / places == j / places ? 1 : persistence) *
           (0.5 + 0.5 * std::exp(-std::hypot(dx, dy) / 2));
  }

  std::string study() const {
    const std::string offset =
        "offset = { dist = 'normal', mean = 0, sd = 4, unit = 'mm', correlation = 0.5, "
        "correlation_length = '2 m'";
    return cover_field(
               fmt::format("correlation = {}, nugget = {}, correlation_length = ['{} m', '1.5 m']",
                           common, nugget, length_x)) +
           advice::cover_map("1.csv", offset + " }") +
           advice::cover_map("2.csv", fmt::format("{}, persistence = {} }}", offset, persistence));
  }
};

TEST_CASE("a field of covers under offsets that persist is kriged, by both methods") {
  std::mt19937_64 random(11);
  for (const TwoSurveys& surveys : {TwoSurveys{0, 0, 4, 0.8}, TwoSurveys{0.3, 0.2, 0.7, 0.4}}) {
    constexpr std::size_t places = TwoSurveys::places;
    const test::TempFolder folder;
    folder.write("s.toml", surveys.study());
    test::JointNormal exact(3 * places, [&](auto i, auto j) { return surveys.covariance(i, j); });
    for (const std::size_t survey : {1, 2}) {
      std::string table = "x_m,y_m,cover_mm\n";
      for (std::size_t i = 0; i < places; ++i) {
        if (i == TwoSurveys::gap) continue;
        const auto [x, y] = TwoSurveys::place(i);
        const double read = 47 + 2 * x + static_cast<double>(random() % 7);
        table += fmt::format("{},{},{}\n", x, y, read);
        exact.observe({i, survey * places + i}, read - 60, 9);
      }
      folder.write(fmt::format("{}.csv", survey), table);
    }
    for (const char* method : {"bn", "mc"}) {
      INFO(method << " with the nugget " << surveys.nugget);
      const test::Run run = folder.run({"update", "s.toml", "--json", "--method", method});
      CHECK(run.warns("gaps_filled"));
      const auto found = probabilities_by_place(run.json());
      for (std::size_t i = 0; i < places; ++i) {
        const double expected =
            advice::depassivated(30, 60 + exact.mean[i], std::sqrt(exact.covariance[i][i]));
        CHECK(found.at(TwoSurveys::place(i))[0] == Approx(expected).margin(0.02));
      }
    }
  }
}

TEST_CASE("a field gives the same numbers on any number of threads") {
  const std::string study = test::source_file("tests/studies/field-one.toml").string();
  const auto elements = [&](const char* threads) {
    return test::run_brine({"update", study, "--json", "--threads", threads})
        .json()["elements"]
        .dump();
  };
  CHECK(elements("1") == elements("3"));
}

TEST_CASE("a field that is far longer than its map is one shared value, cores and all") {
  const auto result_with = [](const std::string& keys) {
    const test::TempFolder folder;
    for (const std::string table : {"cores", "cover", "potential"}) {
      const std::string name = "field-one-" + table + ".csv";
      folder.write(name, test::read_file(test::source_file("tests/studies/" + name)));
    }
    const std::string study = test::read_file(test::source_file("tests/studies/field-one.toml"));
    folder.write("s.toml",
                 advice::edited({"", study}, {{"correlation_length = \"1.5 m\"", keys}}).study);
    return probabilities_by_place(folder.run({"update", "s.toml", "--json"}).json());
  };
  const auto field = result_with("correlation_length = '100000 m'");
  for (const auto& [place, exact] : result_with("correlation = 1"))
    CHECK(field.at(place).back() == Approx(exact.back()).margin(0.02));
}

TEST_CASE("a field says what it cannot resolve") {
  const advice::Job job{"update s.toml",
                        cover_field("correlation_length = '2 m'") + advice::cover_map("t.csv"),
                        patchy_covers(4, 3, 2)};
  CHECK(advice::run(job).err.empty());
  CHECK(advice::run(advice::edited(job, {advice::under("[predict]", "target_reliability = 3.8")}))
            .warns("rare_answer_is_rough"));
  // Three cores, each 6 sds too salty, pull a smooth field out of its table.
  std::string cores;
  for (int x = 0; x < 3; ++x) {
    cores += fmt::format(
        "[[inspection]]\nkind = 'chloride'\ntime = '30 year'\ndepth = '0 mm'\nvalue = 2.6\n"
        "x = '{} m'\ny = '0 m'\nerror = {{ dist = 'normal', mean = 0, sd = 0.02 }}\n",
        x);
  }
  const advice::Edits salty{
      {"surface_chloride = 2",
       "surface_chloride = { dist = 'normal', mean = 2, sd = 0.1, correlation_length = '50 m' }"}};
  CHECK(advice::run(advice::edited({job.command, job.study + cores, job.table}, salty))
            .warns("beyond_the_prior"));
}

TEST_CASE("a fitted length holds the true one, and its variogram is drawn") {
  const test::TempFolder folder;
  folder.write("s.toml", cover_field("correlation_length = 'fit'") + advice::cover_map("t.csv"));
  folder.write("t.csv", patchy_covers(24, 10, 2));
  const auto result = folder.run({"update", "s.toml", "--json", "--out", "out"}).json();
  const auto field = result["fields"]["cover"];
  const auto interval = field["correlation_length_interval_m"].numbers();
  CHECK(field["identified"].boolean());
  CHECK((interval[0] > 1 && interval[0] < 2 && interval[1] > 2 && interval[1] < 5));
  CHECK(field["nugget"].number() < 0.2);
  const auto semivariances = result["variograms"][0]["semivariance"].numbers();
  CHECK(semivariances.front() < 0.7 * semivariances.back());
  CHECK_THAT(folder.read("out/report.html"), Says("Variogram of inspection 1"));
}

TEST_CASE("a length that four readings cannot show is reported as such") {
  const test::Run run = advice::run(
      {"update s.toml", cover_field("correlation_length = 'fit'") + advice::cover_map("t.csv"),
       patchy_covers(2, 2, 2)});
  CHECK(run.warns("length_not_identified"));
  CHECK_FALSE(run.json()["fields"]["cover"]["identified"].boolean());
}

TEST_CASE("readings in patches ask for a field, and scattered ones do not") {
  const advice::Job job{"update s.toml", advice::spot + advice::cover_map("t.csv"),
                        patchy_covers(16, 8, 3)};
  CHECK_THAT(advice::run(job).err, Says("add correlation_length = \"fit\" to cover"));
  const std::string mended = cover_field("correlation_length = 'fit'") + advice::cover_map("t.csv");
  CHECK_FALSE(advice::run({job.command, mended, job.table}).warns("readings_cluster"));
  CHECK_FALSE(
      advice::run({job.command, job.study, patchy_covers(16, 8, 0.01)}).warns("readings_cluster"));
}

TEST_CASE("a field that cannot be is refused with its cause") {
  const std::string map = advice::cover_map("t.csv");
  const std::string persisting =
      "offset = { dist = 'normal', mean = 0, sd = 2, unit = 'mm', persistence = 0.5 }";
  for (const auto& [study, cause] : std::vector<std::pair<std::string, std::string>>{
           {cover_field("correlation_length = '0 m'") + map, "positive"},
           {cover_field("correlation_length = ['2 m', '-1 m']") + map, "positive"},
           {cover_field("correlation_length = 2") + map, "unit"},
           {cover_field("correlation_length = ['1 m', '1 m', '1 m']") + map, "along x and y"},
           {cover_field("correlation_length = '1 m', correlation = 0.6, nugget = 0.5") + map,
            "sum"},
           {cover_field("nugget = 0.5") + map, "only with correlation_length"},
           {cover_field("correlation_length = '1 m'"), "no inspection has positions"},
           {advice::spot + advice::cover_map("t.csv", persisting), "before it"},
           {advice::spot + advice::cover_map("t.csv", "offset = '2 mm'"), "must be a distribution"},
           {advice::spot + advice::cover_map("t.csv", "sample = true"), "they are a map"}}) {
    const test::Run run = advice::run({"update s.toml", study, patchy_covers(3, 2, 1)});
    INFO(study);
    CHECK(run.status == 2);
    CHECK_THAT(run.err, Says(cause));
  }
}

TEST_CASE("an offset makes one wall, read 25 mV apart, give one area") {
  for (const auto& [name, area] : {std::pair{"minus25", 4.57}, {"wall", 4.37}, {"plus25", 4.15}}) {
    const auto study = test::shared_file(fmt::format("faults/evidence/offset/{}.toml", name));
    if (!study) return;
    const test::TempFolder folder;
    std::filesystem::copy(study->parent_path(), folder.path());
    folder.write("s.toml", test::read_file(*study) +
                               "\noffset = { dist = 'normal', mean = 0, sd = 22, unit = 'mV' }\n");
    const auto result = folder.run({"update", "s.toml", "--json"}).json();
    CHECK(result["corroding_area"]["expected"][0].number() == Approx(area).epsilon(0.05));
  }
}

TEST_CASE("the deck's intervals hold its true areas once its patches are in the study") {
  const auto run = [](const std::string& name) {
    return test::run_brine({"update", test::source_file("tests/jobs/" + name).string(), "--json"});
  };
  const test::Run patches = run("deck-in-patches.toml");
  CHECK_FALSE(patches.warns("readings_cluster"));
  CHECK_FALSE(patches.warns("errors_cluster"));
  const auto intervals = patches.json()["corroding_area"]["interval"];
  for (const auto& [k, truth] : {std::pair{0, 42.0}, {1, 84.0}})
    CHECK((intervals[k][0].number() < truth && truth < intervals[k][1].number()));
  CHECK(run("deck-as-logged.toml").warns("readings_cluster"));
}

}  // namespace
}  // namespace brine

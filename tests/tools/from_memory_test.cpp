#include <atomic>
#include <cmath>
#include <sstream>

#include "brine/models/damage_model.hpp"
#include "brine/tools/commands.hpp"
#include "brine/tools/predict.hpp"
#include "support/catch.hpp"

namespace brine {
namespace {

class SteadyWear final : public models::DamageModel {
 public:
  SteadyWear()
      : DamageModel({"wear", "perforation", "wall", {{"rate", "mm/year"}, {"wall", "in"}}}) {}

 private:
  void damage(const models::Columns& values, std::span<const double> years,
              models::Columns& out) const override {
    for (std::size_t k = 0; k < years.size(); ++k) {
      for (std::size_t i = 0; i < values.cases(); ++i) out[k][i] = values[0][i] * years[k] / 25.4;
    }
  }
};

Sources wear_sources(const std::string& study) {
  return {.studies = {{"pipe", study}}, .model = std::make_shared<const SteadyWear>()};
}

const std::string wear_in_toml = R"(format = 1
predict = { times = ["50 year"] }
parameters = { wall = "6 mm", rate = { dist = "normal", mean = 100, sd = 20, unit = "um/year" } })";

}  // namespace

TEST_CASE("a study in memory, in TOML or JSON, keeps its damage model alive") {
  const std::string in_json = R"({"format": 1, "predict": {"times": ["50 year"], "at": null},
    "parameters": {"wall": "6 mm",
                   "rate": {"dist": "normal", "mean": 100, "sd": 20, "unit": "um/year"}}})";
  for (const std::string& text : {wear_in_toml, in_json}) {
    const Study study = read_study("pipe", wear_sources(text));
    CHECK(predict(study).methods[0].forecast.probability[0] ==
          Approx(models::normal_cdf(-1)).margin(0.003));
  }
  CHECK_THROWS_WITH(read_study("pipe", wear_sources("{\"format\": ")),
                    Catch::Contains("pipe: this is not valid JSON"));
  CHECK_THROWS_WITH(read_study("pipe", wear_sources("{\"a\": " + std::string(100'000, '['))),
                    Catch::Contains("nested"));
}

TEST_CASE("a command takes a table from memory, and its output holds the JSON and the tables") {
  // One hit in four at a size of 1 and three in four at 3 put the POD of 50 % at 2.
  Sources sources;
  sources.tables["trials"] = {{"size [mm]"}, {"found"}};
  for (int i = 0; i < 80; ++i) {
    sources.tables["trials"][0].numbers.push_back(i < 40 ? 1 : 3);
    sources.tables["trials"][1].numbers.push_back((i % 4 == 0) == (i < 40) ? 1 : 0);
  }
  std::vector<std::string> words{"pod", "trials", "--size", "size", "--hit", "found"};
  const Output output = run_command(words, sources);
  std::ostringstream json;
  output.write_json(json);
  CHECK(std::stod(json.str().substr(json.str().find("\"a50\":") + 6)) == Approx(2));
  CHECK(output.table(output.table_names().at(0)).at(0).numbers.size() > 1);
  CHECK_THROWS_AS(output.table("elements"), InputError);
  words.emplace_back("--json");
  CHECK_THROWS_AS(run_command(words, sources), InputError);
}

TEST_CASE("work stops only inside the scope of a flag that is set") {
  const Study study = read_study("pipe", wear_sources(wear_in_toml));
  const std::atomic<bool> stop = true;
  {
    const StopScope scope(&stop);
    CHECK_THROWS_AS(predict(study), Stopped);
  }
  CHECK_NOTHROW(predict(study));
}

}  // namespace brine

#include <sstream>

#include "support/catch.hpp"
#include "support/paths.hpp"
#include "support/program.hpp"

namespace brine {

TEST_CASE(
    "each study from init runs as written, and warns only of an age factor that its cores leave "
    "open") {
  std::size_t count = 0;
  for (const auto& item :
       std::filesystem::directory_iterator(test::source_file("tools/templates"))) {
    const std::string name = item.path().filename().string();
    INFO(name);
    const test::TempFolder folder;
    const auto written = folder.run({"init", name, "--json"}).json();
    const std::string study = written["study"].text();
    std::string command;
    std::istringstream(written["run"].text()) >> command >> command;
    CHECK(folder.read(study) == test::read_file(item.path() / study));
    std::string codes;
    for (const auto& warning : folder.run({command, study, "--json"}).json()["warnings"].items())
      codes += warning["code"].text();
    CHECK(codes == (name == "quay" || name == "laboratory" ? "age_factor_poorly_identified" : ""));
    ++count;
  }
  CHECK(count >= 10);
}

TEST_CASE("init overwrites nothing") {
  const test::TempFolder folder;
  folder.write("update.toml", "mine");
  const test::Run run = folder.run({"init", "update"});
  CHECK(run.status == 2);
  CHECK_THAT(run.err, Says("update.toml is already here"));
  CHECK(folder.read("update.toml") == "mine");
  CHECK(!std::filesystem::exists(folder / "update-core.csv"));
  CHECK_THAT(folder.run({"init", "updat"}).err, Says("did you mean \"update\"?"));
}

}  // namespace brine

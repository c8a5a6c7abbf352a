#pragma once

#include <algorithm>
#include <cmath>
#include <sstream>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace brine::advice {

/// A command line, with the files "s.toml" and "t.csv" that it may name.
struct Job {
  std::string command;
  std::string study;
  std::string table;
};

/// Texts to replace, each in the first of the command, the study and the table that holds it.
using Edits = std::vector<std::pair<std::string, std::string>>;

/// A number in the JSON, by a path such as "probability 0", and the relative error allowed.
struct Answer {
  std::string path;
  double value;
  double tolerance;
};

/// What a job is told, each of the ways to do as told, and the answer that all must lead to.
struct Case {
  std::string says;
  Job job;
  std::vector<Edits> remedies;
  Answer answer;
};

inline Job edited(Job job, const Edits& edits) {
  for (const auto& [from, to] : edits) {
    std::string& text = job.command.find(from) != std::string::npos ? job.command
                        : job.study.find(from) != std::string::npos ? job.study
                                                                    : job.table;
    if (text.find(from) == std::string::npos) throw std::logic_error("the job has no " + from);
    text.replace(text.find(from), from.size(), to);
  }
  return job;
}

/// The edit that adds a line to a section.
inline Edits::value_type under(const std::string& section, const std::string& line) {
  return {section + "\n", section + "\n" + line + "\n"};
}

inline test::Run run(const Job& job) {
  const test::TempFolder folder;
  folder.write("s.toml", job.study);
  folder.write("t.csv", job.table);
  std::vector<std::string> arguments;
  std::istringstream words(job.command + " --json");
  for (std::string word; words >> word;) arguments.push_back(word);
  return folder.run(arguments);
}

inline double number_at(test::JsonValue value, const std::string& path) {
  std::istringstream steps(path);
  for (std::string step; steps >> step;) {
    value = value.type() == "array" ? value[std::stoul(step)] : value[step];
  }
  return value.number();
}

inline void follow(const std::vector<Case>& cases) {
  for (const auto& [says, job, remedies, answer] : cases) {
    INFO(says);
    CHECK_THAT(run(job).err, Says(says));
    for (const Edits& remedy : remedies) {
      const test::Run mended = run(edited(job, remedy));
      INFO("after " << remedy.front().first << " became " << remedy.front().second);
      CHECK_THAT(mended.err, !Says(says));
      INFO(mended.err);
      CHECK(mended.status == 0);
      if (mended.status != 0) continue;
      CHECK(number_at(mended.json(), answer.path) / answer.value ==
            Approx(1).margin(answer.tolerance));
    }
  }
}

inline const std::string normal_cover = "{ dist = 'normal', mean = 60, sd = 8, unit = 'mm' }";

/// Only the cover is uncertain, so every probability has a closed form.
inline const std::string spot = R"(format = 1
[model]
name = 'fick'
chloride_unit = '% binder'
[parameters]
surface_chloride = 2
critical_chloride = 1
diffusion = '100 mm2/year'
cover = )" + normal_cover + "\n[predict]\ntimes = ['30 year']\n";

/// An inspection of the covers in a file, by a meter that errs by 3 mm.
inline std::string cover_map(const std::string& file, const std::string& keys = "") {
  return "[[inspection]]\nkind = 'cover'\nfile = '" + file +
         "'\nerror = { dist = 'normal', mean = 0, sd = 3, unit = 'mm' }\n" + keys + "\n";
}

/// The depth in mm at which that spot holds half its surface chloride; erfc(0.476936) is a half.
inline double front(double years) { return 2 * 0.4769362762 * std::sqrt(100 * years); }

/// That spot's probability of depassivation, with a normal cover in mm.
inline double depassivated(double years, double mean = 60, double sd = 8) {
  return std::erfc((mean - front(years)) / (sd * std::sqrt(2))) / 2;
}

inline Answer probability(double value, double tolerance = 0.01) {
  return {"probability 0", value, tolerance};
}

}  // namespace brine::advice

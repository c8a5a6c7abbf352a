#include "brine/models/pod.hpp"

#include <algorithm>

#include "cli/command.hpp"
#include "report/table_documents.hpp"
#include "tables/trials/trials.hpp"

namespace brine::cli {
namespace {

void check_pod_arguments(const Arguments& arguments) {
  if (!arguments.has("--size")) throw InputError("name the column of defect sizes with --size");
  if (arguments.has("--hit") && arguments.has("--signal")) {
    throw InputError("give either --hit or --signal, not both");
  }
  if (arguments.has("--hit"))
    arguments.refuse({"--decision-level", "--censor-below", "--censor-above", "--log-signal"},
                     "has a use only with --signal");
  if (arguments.has("--signal")) arguments.refuse({"--link"}, "has a use only with --hit");
  if (arguments.has("--signal") && !arguments.has("--decision-level")) {
    throw InputError(
        "--signal needs --decision-level, the signal above which a defect is reported");
  }
  if (!(arguments.number("--critical-size").value_or(1) > 0)) {
    throw InputError("--critical-size is " + arguments.text("--critical-size") +
                     "; it must be positive");
  }
}

[[noreturn]] void ask_for_responses(const io::Table& table, const io::PodColumnNames& names,
                                    const Arguments& arguments) {
  const std::string flags = io::suggest_responses(table, names, !arguments.has("--decision-level"));
  throw InputError(
      "name the results with --hit or --signal, once for each column of repeats on the same flaws" +
      (flags.empty() ? "" : "; for this table, add " + flags));
}

models::PodLink chosen_link(const Arguments& arguments) {
  const auto& names = models::pod_link_names();
  return static_cast<models::PodLink>(std::ranges::find(names, arguments.text("--link", "logit")) -
                                      names.begin());
}

report::Document run_pod(const Arguments& arguments) {
  check_pod_arguments(arguments);
  const std::string flag = arguments.has("--hit") ? "--hit" : "--signal";
  const io::PodColumnNames names{arguments.texts("--size"), arguments.texts(flag), flag,
                                 arguments.unit()};
  const io::Table table = io::read_pod_table(arguments.text("TABLE"), arguments.table, names);
  if (names.responses.empty()) ask_for_responses(table, names, arguments);
  const io::PodColumns columns = io::find_pod_columns(table, names);
  const bool log_size = arguments.has("--log-size");
  const auto finished = [&](report::Document document, const models::PodFit& fit) {
    if (const auto size = arguments.number("--critical-size")) {
      report::add_critical_size(document, fit, *size);
    }
    return document;
  };
  if (arguments.has("--hit")) {
    const auto hits = io::read_hits(table, columns, log_size);
    const auto fit = models::fit_hit_miss(hits.trials, chosen_link(arguments), log_size);
    return finished(with_input(report::pod_document(hits.trials, hits.unit, fit), hits), fit);
  }
  const auto signals =
      io::read_signals(table, columns, log_size,
                       {arguments.number("--censor-below"), arguments.number("--censor-above")});
  const models::SignalSettings settings{arguments.number("--decision-level").value_or(0), log_size,
                                        arguments.has("--log-signal")};
  const auto fit = models::fit_signal(signals.trials, settings);
  return finished(
      with_input(report::pod_document(signals.trials, signals.unit, fit, settings), signals), fit);
}

}  // namespace

Command pod_command() {
  return {
      .name = "pod",
      .help = "A curve of the probability of detection against the size of a defect",
      .example =
          "brine pod trials.csv --size area --hit found --critical-size 2\n"
          "brine pod trials.csv --size area --signal amplitude --log-size --decision-level 200",
      .options =
          {{"TABLE", "One row for each flaw"},
           {"--size",
            "The column of defect sizes, by heading or as \"#2\"; one for each block of columns",
            "COLUMN", repeated},
           {"--unit", "Their unit, if the table states none", "UNIT"},
           {"--hit", "The column of hits (1) and misses (0); several are repeats", "COLUMN",
            repeated},
           {"--signal", "The column of signals; several are repeats", "COLUMN", repeated},
           {"--log-size", "Fit against the logarithm of the size"},
           {"--link", "The link for hits and misses (default: logit)", "VALUE", once,
            models::pod_link_names()},
           {"--threshold,--decision-level", "A signal above this is a detection", "X"},
           {"--censor-below", "Signals at or below this were lost in noise", "X"},
           {"--censor-above", "Signals at or above this were saturated", "X"},
           {"--log-signal", "Fit the logarithm of the signal"},
           {"--critical-size", "Give the POD at this size, and the line for a study", "X"}},
      .table_columns = std::vector<std::string>(),
      .run = run_pod};
}

}  // namespace brine::cli

// Times loading, compiling and all marginals for a table of cases, and prints them as JSON.
// usage: bench_networks NETWORK CASES THREADS REPEATS
#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <string>

#include "brine/bn/formats.hpp"
#include "brine/bn/queries.hpp"
#include "tables/evidence/cases.hpp"

namespace {

template <typename Work>
double best_seconds(int repeats, const Work& work) {
  double best = 1e300;
  for (int i = 0; i < repeats; ++i) {
    const auto start = std::chrono::steady_clock::now();
    work();
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
    best = std::min(best, took.count());
  }
  return best;
}

void time_network(const std::vector<std::string>& words) {
  namespace bn = brine::bn;
  const brine::ThreadLimit limit(std::stoul(words.at(3)));
  const int repeats = std::stoi(words.at(4));
  bn::Network network;
  const double load = best_seconds(repeats, [&] { network = bn::read_network(words[1]).network; });
  std::vector<bn::Evidence> cases;
  for (const auto& one : brine::io::read_cases(brine::io::read_grid(words[2], {}), network).cases)
    cases.push_back(one.evidence);

  double log_evidence = 0;
  const auto compile = [&] { return bn::compile(network, {.limit_each_query = true}); };
  const double compiling = best_seconds(repeats, compile);
  const double inference = best_seconds(repeats, [&] {
    log_evidence = 0;
    for (const auto& result : bn::query_cases(compile(), cases)) {
      log_evidence += std::get<bn::Posterior>(result).log_evidence();
    }
  });
  fmt::print(R"({{"load": {}, "compile": {}, "inference": {}, "log_evidence": {}}})"
             "\n",
             load, compiling, inference, log_evidence);
}

}  // namespace

int main(int argc, char** argv) {
  try {
    time_network({argv, argv + argc});
  } catch (const std::exception& error) {
    std::fputs(error.what(), stderr);
    return 1;
  }
}

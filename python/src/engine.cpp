#include <cmath>
#include <sstream>

#include "bindings.hpp"
#include "brine/bn/formats.hpp"

namespace brine::python {
namespace {

using bn::Network;
using bn::VariableId;
using Names = std::vector<std::string>;

std::vector<VariableId> ids_of(const Network& network, const Names& names) {
  std::vector<VariableId> ids;
  ids.reserve(names.size());
  for (const std::string& name : names) ids.push_back(network.id(name));
  return ids;
}

Names names_of(const Network& network, const std::vector<VariableId>& ids) {
  Names names;
  names.reserve(ids.size());
  for (const VariableId id : ids) names.push_back(network.variable(id).name);
  return names;
}

void append(std::vector<double>& values, const std::vector<double>& more) {
  values.insert(values.end(), more.begin(), more.end());
}

std::string_view view_of(nb::handle text) { return nb::cast<std::string_view>(text); }

bn::Evidence to_evidence(const Network& network, const nb::dict& observed,
                         const nb::dict& jeffrey) {
  bn::Evidence evidence;
  for (const auto [name, value] : observed) {
    const VariableId id = network.id(view_of(nb::str(name)));
    if (nb::isinstance<nb::str>(value)) {
      evidence.add(parse_state(network, id, view_of(value)));
    } else {
      evidence.observe_likelihood(id, nb::cast<std::vector<double>>(value));
    }
  }
  for (const auto [name, value] : jeffrey)
    evidence.observe_jeffrey(network.id(view_of(nb::str(name))),
                             nb::cast<std::vector<double>>(value));
  return evidence;
}

/// A junction tree, with the Python objects that every answer needs.
class Tree {
 public:
  Tree(const Network& network, std::size_t max_bytes) {
    run_interruptibly("", nb::none(), [&, copy = network](const Progress&) {
      tree_ = bn::compile(copy, {max_bytes, true});
    });
    for (const bn::Variable& variable : network.variables()) {
      all_.push_back(names_.size());
      names_.push_back(to_text(variable.name));
    }
  }

  /// Puts each marginal into `out`, as a view of one array.
  bn::Posterior query(const nb::dict& observed, const nb::dict& jeffrey,
                      const std::optional<Names>& wanted, const nb::dict& out) const {
    const Network& network = tree().network();
    const bn::Evidence evidence = to_evidence(network, observed, jeffrey);
    bn::QueryOptions options;
    if (wanted) options.marginals = ids_of(network, *wanted);
    std::optional<bn::Posterior> posterior;
    work([&] { posterior = tree().query(evidence, options); });
    const std::vector<VariableId>& ids = options.marginals ? *options.marginals : all_;
    std::vector<double> values;
    for (const VariableId id : ids) append(values, posterior.value().marginal(id));
    const nb::object array = to_array(std::move(values));
    std::size_t start = 0;
    for (const VariableId id : ids) {
      const std::size_t end = start + network.state_count(id);
      out[names_[id]] = array[nb::slice(start, end)];
      start = end;
    }
    return std::move(posterior.value());
  }

  nb::object joint(const bn::Posterior& posterior, const Names& names) const {
    std::vector<double> values;
    work([&] { values = posterior.joint(ids_of(tree().network(), names)); });
    return to_array(std::move(values));
  }

  std::vector<std::size_t> explanation(const nb::dict& observed) const {
    const bn::Evidence evidence = to_evidence(tree().network(), observed, {});
    std::vector<std::size_t> states;
    work([&] { states = bn::most_probable_explanation(tree(), evidence).states; });
    return states;
  }

 private:
  const bn::JunctionTree& tree() const { return tree_.value(); }

  template <typename Task>
  void work(const Task& task) const {
    // A query of a smaller tree ends within a tenth of a second, and a thread would only slow it.
    constexpr double quick_entries = 2e7;
    if (tree().size().all_cliques > quick_entries)
      return run_interruptibly("", nb::none(), [&](const Progress&) { task(); });
    const nb::gil_scoped_release released;
    task();
  }

  std::optional<bn::JunctionTree> tree_;
  std::vector<VariableId> all_;
  std::vector<nb::str> names_;
};

/// Row by row: the marginals of `wanted`, and then the log evidence. A skipped case is NaN.
nb::tuple query_cases(Network network, const std::vector<Column>& columns, const Names& wanted,
                      bool skip_impossible, std::size_t max_bytes, nb::handle on_progress) {
  const DataTable table = to_table(columns);
  const std::vector<VariableId> ids = ids_of(network, wanted);
  std::vector<double> values;
  Warnings warnings;
  run_interruptibly("cases", on_progress, [&](const Progress& progress) {
    const Inference found = infer(network, read_cases(table, "<cases>", network),
                                  {.marginals = ids, .skip_impossible = skip_impossible},
                                  {.max_bytes = max_bytes, .progress = progress});
    for (const CaseAnswer& answer : found.answers) {
      const auto& posterior = answer.posterior;
      for (const VariableId id : ids)
        append(values, posterior ? posterior->marginal(id)
                                 : std::vector(network.state_count(id), std::nan("")));
      values.push_back(posterior ? posterior->log_evidence() : std::nan(""));
    }
    warnings = found.warnings;
  });
  return nb::make_tuple(to_array(std::move(values)), to_list(warnings));
}

nb::tuple read_network(const nb::bytes& encoded, std::size_t max_bytes) {
  const std::string file = to_string(encoded);
  bn::LoadedNetwork loaded;
  run_interruptibly("", nb::none(),
                    [&](const Progress&) { loaded = bn::read_network(file, {max_bytes}); });
  return nb::make_tuple(std::move(loaded.network), to_list(loaded.warnings));
}

nb::tuple write_network(const Network& network, const std::string& file) {
  std::ostringstream out;
  const Warnings warnings = bn::write_network(out, network, bn::format_of(file));
  return nb::make_tuple(nb::bytes(out.view().data(), out.view().size()), to_list(warnings));
}

nb::object table_of_variable(const Network& network, const std::string& name) {
  const bn::Factor* table = network.table(network.id(name));
  if (table == nullptr) throw InputError("\"" + name + "\" has no table of its own");
  return to_array(table->values());
}

}  // namespace

void bind_engine(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<Network>(module, "Network")
      .def(nb::init<>())
      .def(nb::init<const Network&>())
      .def_rw("name", &Network::name)
      .def("add_variable", &Network::add_variable)
      .def("set_table",
           [](Network& self, const std::string& child, const Names& parents, const Numbers& table) {
             self.set_table(self.id(child), ids_of(self, parents),
                            {table.data(), table.data() + table.size()});
           })
      .def("variables",
           [](const Network& self) {
             Names names;
             names.reserve(self.size());
             for (const bn::Variable& variable : self.variables()) names.push_back(variable.name);
             return names;
           })
      .def("states", [](const Network& self,
                        const std::string& name) { return self.variable(self.id(name)).states; })
      .def("parents",
           [](const Network& self, const std::string& name) {
             return names_of(self, self.parents(self.id(name)));
           })
      .def("table", table_of_variable)
      .def("write", write_network)
      .def("query_cases", query_cases, "columns"_a, "wanted"_a, "skip_impossible"_a, "max_bytes"_a,
           "on_progress"_a.none());
  nb::class_<bn::Posterior>(module, "Posterior").def("log_evidence", &bn::Posterior::log_evidence);
  nb::class_<Tree>(module, "Tree")
      .def(nb::init<const Network&, std::size_t>())
      .def("query", &Tree::query, "observed"_a, "jeffrey"_a, "wanted"_a.none(), "out"_a)
      .def("joint", &Tree::joint)
      .def("explanation", &Tree::explanation);
  module.def("read_network", read_network);
}

}  // namespace brine::python

#include "brine/models/internal/variance_components.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "brine/base/diagnostics.hpp"
#include "brine/models/internal/minimise.hpp"
#include "brine/models/internal/statistics.hpp"

namespace brine::models {

VarianceComponents variance_components(std::span<const double> values,
                                       const std::vector<std::vector<std::size_t>>& factors) {
  std::vector<std::size_t> starts{0};
  starts.reserve(factors.size() + 1);
  for (const auto& levels : factors) starts.push_back(starts.back() + std::ranges::max(levels) + 1);
  const std::size_t effects = starts.back();
  const double mean = mean_of(values);

  // Cross products of the columns: one for each level, then ones, then the values. The last pivot
  // of the Cholesky factor is then the penalised residual, and the others give the determinant.
  Eigen::MatrixXd products = Eigen::MatrixXd::Zero(effects + 2, effects + 2);
  for (std::size_t i = 0; i < values.size(); ++i) {
    std::vector<std::pair<std::size_t, double>> row{{effects, 1}, {effects + 1, values[i] - mean}};
    for (std::size_t f = 0; f < factors.size(); ++f) row.emplace_back(starts[f] + factors[f][i], 1);
    for (const auto& [a, x] : row) {
      for (const auto& [b, y] : row) products(a, b) += x * y;
    }
  }
  const double freedom = values.size() - 1.0;
  double residual_sd = 0;
  const auto deviance = [&](std::span<const double> sd_ratios) {
    Eigen::MatrixXd system = products;
    for (std::size_t f = 0; f < factors.size(); ++f) {
      for (std::size_t level = starts[f]; level < starts[f + 1]; ++level) {
        system.row(level) *= sd_ratios[f];
        system.col(level) *= sd_ratios[f];
        system(level, level) += 1;
      }
    }
    const Eigen::LLT<Eigen::MatrixXd> cholesky(system);
    if (cholesky.info() != Eigen::Success) return HUGE_VAL;
    residual_sd = cholesky.matrixLLT()(effects + 1, effects + 1) / std::sqrt(freedom);
    double sum = freedom * std::log(residual_sd);
    for (std::size_t i = 0; i <= effects; ++i) sum += std::log(cholesky.matrixLLT()(i, i));
    return sum;
  };
  const Minimum best = minimise(deviance, std::vector(factors.size(), 0.7), 0.3, 1e-5);
  if (!best.converged || std::isinf(deviance(best.point))) {
    throw NoAnswerError("the parts of the scatter cannot be told apart in this table");
  }
  VarianceComponents components{best.point, residual_sd};
  for (double& sd : components.factor_sds)
    sd = std::abs(sd) < 1e-3 ? 0 : std::abs(sd) * residual_sd;
  double variance = values.size() * residual_sd * residual_sd;
  for (std::size_t f = 0; f < factors.size(); ++f) {
    for (std::size_t level = starts[f]; level < starts[f + 1]; ++level)
      variance += std::pow(components.factor_sds[f] * products(level, level), 2);
  }
  components.mean_standard_error = std::sqrt(variance) / values.size();
  return components;
}

}  // namespace brine::models

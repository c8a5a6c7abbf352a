#include "sampling/cholesky.hpp"

#include <Eigen/Cholesky>

namespace brine::cpt {
namespace {

auto square_view(const models::Columns& matrix) {
  return Eigen::Map<const Eigen::MatrixXd>(matrix[0].data(), matrix.cases(), matrix.cases());
}

}  // namespace

std::optional<models::Columns> cholesky(const models::Columns& matrix) {
  const Eigen::LLT<Eigen::MatrixXd> factors(square_view(matrix));
  if (factors.info() != Eigen::Success || !factors.matrixLLT().allFinite()) return std::nullopt;
  models::Columns lower(matrix.cases(), matrix.cases());
  Eigen::Map<Eigen::MatrixXd>(lower[0].data(), lower.cases(), lower.cases()) = factors.matrixL();
  return lower;
}

void solve_lower(const models::Columns& lower, std::span<double> values) {
  square_view(lower).triangularView<Eigen::Lower>().solveInPlace(
      Eigen::Map<Eigen::VectorXd>(values.data(), values.size()));
}

void solve_lower_transposed(const models::Columns& lower, std::span<double> values) {
  square_view(lower).transpose().triangularView<Eigen::Upper>().solveInPlace(
      Eigen::Map<Eigen::VectorXd>(values.data(), values.size()));
}

}  // namespace brine::cpt

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "brine/models/model.hpp"

/// The little linear algebra that calibration needs, behind plain types so that Eigen is compiled
/// once. Matrices are held by columns.
namespace brine::cpt {

/// The lower factor of a symmetric matrix; nothing unless it is positive definite.
std::optional<models::Columns> cholesky(const models::Columns& matrix);

/// Solves `lower * x = values`, or with the transpose, in place.
void solve_lower(const models::Columns& lower, std::span<double> values);
void solve_lower_transposed(const models::Columns& lower, std::span<double> values);

}  // namespace brine::cpt

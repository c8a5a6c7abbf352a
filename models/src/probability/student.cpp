#include "brine/models/internal/student.hpp"

#include <boost/math/distributions/fisher_f.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <limits>

namespace brine::models {

double student_limit(double chance, double freedom) {
  if (!(freedom > 0)) return std::numeric_limits<double>::infinity();
  return -boost::math::quantile(boost::math::students_t(freedom), chance / 2);
}

double fisher_chance(double ratio, double upper_freedom, double lower_freedom) {
  return boost::math::cdf(
      boost::math::complement(boost::math::fisher_f(upper_freedom, lower_freedom), ratio));
}

}  // namespace brine::models

// The named distributions, from the parameters that engineers state.
#include <fmt/core.h>

#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/tools/roots.hpp>
#include <cmath>
#include <functional>
#include <numbers>

#include "brine/base/diagnostics.hpp"
#include "brine/models/distribution.hpp"
#include "probability/family.hpp"

namespace brine::models {
namespace {

namespace policies = boost::math::policies;
using DoublePolicy = policies::policy<policies::promote_double<false>,
                                      policies::overflow_error<policies::ignore_error>,
                                      policies::evaluation_error<policies::ignore_error>>;

constexpr double unbounded = std::numeric_limits<double>::infinity();
constexpr double log_root_two_pi = 0.91893853320467274178;

class StandardNormal final : public Family {
 public:
  StandardNormal() {
    name = "normal";
    sd = 1;
  }
  double log_pdf(double x) const override { return -x * x / 2 - log_root_two_pi; }
  double cdf(double x) const override { return normal_cdf(x); }
  double survival(double x) const override { return normal_cdf(-x); }
  double quantile(double p) const override { return normal_quantile(p); }
  double upper_quantile(double q) const override { return -normal_quantile(q); }
};

/// With a mean of 1.
class UnitLogNormal final : public Family {
 public:
  explicit UnitLogNormal(double cov) : sigma_(std::sqrt(std::log1p(cov * cov))) {
    name = "lognormal";
    mean = 1;
    sd = cov;
    min = 0;
  }
  double log_pdf(double x) const override {
    return -score(x) * score(x) / 2 - log_root_two_pi - std::log(x * sigma_);
  }
  double cdf(double x) const override { return normal_cdf(score(x)); }
  double survival(double x) const override { return normal_cdf(-score(x)); }
  double quantile(double p) const override { return value(normal_quantile(p)); }
  double upper_quantile(double q) const override { return value(-normal_quantile(q)); }

 private:
  double score(double x) const { return std::log(x) / sigma_ + sigma_ / 2; }
  double value(double z) const { return std::exp(sigma_ * (z - sigma_ / 2)); }
  double sigma_;
};

class UnitUniform final : public Family {
 public:
  UnitUniform() {
    name = "uniform";
    mean = 0.5;
    sd = std::sqrt(1.0 / 12);
    min = 0;
    max = 1;
  }
  double log_pdf(double /*x*/) const override { return 0; }
  double cdf(double x) const override { return x; }
  double survival(double x) const override { return 1 - x; }
  double quantile(double p) const override { return p; }
  double upper_quantile(double q) const override { return 1 - q; }
};

class UnitWeibull final : public Family {
 public:
  explicit UnitWeibull(double shape) : shape_(shape) {
    name = "weibull";
    mean = std::tgamma(1 + 1 / shape);
    sd = mean * cov_of(shape);
    min = 0;
  }
  static double cov_of(double shape) {
    return std::sqrt(std::expm1(boost::math::lgamma(1 + 2 / shape, DoublePolicy()) -
                                2 * boost::math::lgamma(1 + 1 / shape, DoublePolicy())));
  }
  double log_pdf(double x) const override {
    return std::log(shape_) + (shape_ - 1) * std::log(x) - std::pow(x, shape_);
  }
  double cdf(double x) const override { return -std::expm1(-std::pow(x, shape_)); }
  double survival(double x) const override { return std::exp(-std::pow(x, shape_)); }
  double quantile(double p) const override { return std::pow(-std::log1p(-p), 1 / shape_); }
  double upper_quantile(double q) const override { return std::pow(-std::log(q), 1 / shape_); }

 private:
  double shape_;
};

/// With location 0 and scale 1. A shape of 0 is the Gumbel distribution.
class StandardGev final : public Family {
 public:
  StandardGev(std::string family_name, double shape) : shape_(shape) {
    name = std::move(family_name);
    if (name == "gev") stated_shape = shape;
    if (shape > 0) min = -1 / shape;
    if (shape < 0) max = -1 / shape;
    // The exact moments cancel to nothing near a shape of 0.
    if (std::abs(shape) < 1e-5) {
      mean = std::numbers::egamma;
      sd = std::numbers::pi / std::sqrt(6.0);
      return;
    }
    const double first = shape < 1 ? std::tgamma(1 - shape) : unbounded;
    mean = (first - 1) / shape;
    sd = shape < 0.5 ? std::sqrt(std::tgamma(1 - 2 * shape) - first * first) / std::abs(shape)
                     : unbounded;
  }
  double log_pdf(double x) const override {
    const double y = reduced(x);
    return -(1 + shape_) * y - std::exp(-y);
  }
  double cdf(double x) const override { return std::exp(-std::exp(-reduced(x))); }
  double survival(double x) const override { return -std::expm1(-std::exp(-reduced(x))); }
  double quantile(double p) const override { return value(-std::log(-std::log(p))); }
  double upper_quantile(double q) const override { return value(-std::log(-std::log1p(-q))); }

 private:
  double reduced(double x) const { return shape_ == 0 ? x : std::log1p(shape_ * x) / shape_; }
  double value(double y) const { return shape_ == 0 ? y : std::expm1(shape_ * y) / shape_; }
  double shape_;
};

/// Boost has no logarithmic densities, and its plain ones underflow and are slow.
template <typename Law>
class BoostFamily final : public Family {
 public:
  BoostFamily(const char* family_name, Law law, std::function<double(double)> log_kernel)
      : law_(law), log_kernel_(std::move(log_kernel)) {
    name = family_name;
    mean = boost::math::mean(law_);
    sd = boost::math::standard_deviation(law_);
    log_constant_ = std::log(boost::math::pdf(law_, mean)) - log_kernel_(mean);
  }
  double log_pdf(double x) const override { return log_constant_ + log_kernel_(x); }
  double cdf(double x) const override { return boost::math::cdf(law_, x); }
  double survival(double x) const override { return boost::math::cdf(complement(law_, x)); }
  double quantile(double p) const override { return boost::math::quantile(law_, p); }
  double upper_quantile(double q) const override {
    return boost::math::quantile(complement(law_, q));
  }

 private:
  Law law_;
  std::function<double(double)> log_kernel_;
  double log_constant_ = 0;
};

void check_moments(const char* family, MeanSd moments, bool positive_mean) {
  if (!std::isfinite(moments.mean) || (positive_mean && !(moments.mean > 0))) {
    throw InputError(fmt::format("the mean of a {} distribution is {}; it must be {}", family,
                                 moments.mean, positive_mean ? "positive" : "finite"));
  }
  if (!(moments.sd > 0) || !std::isfinite(moments.sd)) {
    throw InputError(
        fmt::format("the sd of a {} distribution is {}; it must be positive", family, moments.sd));
  }
}

void check_support(const char* family, double min, double max) {
  if (!(min < max) || !std::isfinite(max - min)) {
    throw InputError(
        fmt::format("a {} distribution runs from {} to {}; min must be below max, "
                    "and both finite",
                    family, min, max));
  }
}

Distribution with_moments(const Distribution& standard, MeanSd moments) {
  const double scale = moments.sd / standard.sd();
  return standard.scaled(scale, moments.mean - scale * standard.mean());
}

}  // namespace

double normal_pdf(double score) { return std::exp(-score * score / 2 - log_root_two_pi); }

double normal_cdf(double score) { return std::erfc(-score / std::numbers::sqrt2) / 2; }

double normal_quantile(double probability) {
  if (std::isnan(probability)) return probability;
  if (probability <= 0) return -unbounded;
  if (probability >= 1) return unbounded;
  return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * probability, DoublePolicy());
}

Distribution Distribution::normal(MeanSd moments) {
  check_moments("normal", moments, false);
  return with_moments(Distribution(std::make_shared<StandardNormal>()), moments);
}

Distribution Distribution::lognormal(MeanSd moments) {
  check_moments("lognormal", moments, true);
  return Distribution(std::make_shared<UnitLogNormal>(moments.sd / moments.mean))
      .scaled(moments.mean);
}

Distribution Distribution::gamma(MeanSd moments) {
  check_moments("gamma", moments, true);
  using Law = boost::math::gamma_distribution<double, DoublePolicy>;
  const double shape = std::pow(moments.mean / moments.sd, 2);
  auto law = std::make_shared<BoostFamily<Law>>(
      "gamma", Law(shape), [shape](double x) { return (shape - 1) * std::log(x) - x; });
  law->min = 0;
  return Distribution(law).scaled(moments.mean / shape);
}

Distribution Distribution::weibull(MeanSd moments) {
  check_moments("weibull", moments, true);
  const double cov = moments.sd / moments.mean;
  if (cov < 1e-4 || cov > 100) {
    throw InputError(fmt::format(
        "a weibull distribution has sd / mean = {}; that must lie between 0.0001 and 100", cov));
  }
  const auto [low, high] =
      boost::math::tools::bisect([cov](double shape) { return UnitWeibull::cov_of(shape) - cov; },
                                 0.05, 1e5, boost::math::tools::eps_tolerance<double>(48));
  const Distribution unit(std::make_shared<UnitWeibull>((low + high) / 2));
  return unit.scaled(moments.mean / unit.mean());
}

Distribution Distribution::gumbel(MeanSd moments) {
  check_moments("gumbel", moments, false);
  return with_moments(Distribution(std::make_shared<StandardGev>("gumbel", 0)), moments);
}

Distribution Distribution::beta(MeanSd moments, double min, double max) {
  check_moments("beta", moments, false);
  check_support("beta", min, max);
  if (!(moments.mean > min && moments.mean < max)) {
    throw InputError(
        fmt::format("the mean of a beta distribution is {}; it must lie between its "
                    "min {} and max {}",
                    moments.mean, min, max));
  }
  const double widest = std::sqrt((moments.mean - min) * (max - moments.mean));
  if (moments.sd >= widest) {
    throw InputError(
        fmt::format("no beta distribution from {} to {} has mean {} and sd {}; the sd "
                    "must be below {:.4g}",
                    min, max, moments.mean, moments.sd, widest));
  }
  using Law = boost::math::beta_distribution<double, DoublePolicy>;
  const double total = std::pow(widest / moments.sd, 2) - 1;
  const double a = total * (moments.mean - min) / (max - min);
  const double b = total - a;
  auto law = std::make_shared<BoostFamily<Law>>("beta", Law(a, b), [a, b](double x) {
    return (a - 1) * std::log(x) + (b - 1) * std::log1p(-x);
  });
  law->min = 0;
  law->max = 1;
  return Distribution(law).scaled(max - min, min);
}

Distribution Distribution::student(MeanSd moments, double dof) {
  check_moments("student", moments, false);
  if (!(dof > 2) || !std::isfinite(dof)) {
    throw InputError(fmt::format(
        "the dof of a student distribution is {}; it must exceed 2 for the sd to exist", dof));
  }
  using Law = boost::math::students_t_distribution<double, DoublePolicy>;
  const auto law = std::make_shared<BoostFamily<Law>>(
      "student", Law(dof), [dof](double x) { return -(dof + 1) / 2 * std::log1p(x * x / dof); });
  law->stated_shape = dof;
  return with_moments(Distribution(law), moments);
}

Distribution Distribution::uniform(double min, double max) {
  check_support("uniform", min, max);
  return Distribution(std::make_shared<UnitUniform>()).scaled(max - min, min);
}

Distribution Distribution::gev(double location, double scale, double shape) {
  if (!(scale > 0) || !std::isfinite(location + scale + shape)) {
    throw InputError(
        fmt::format("a gev distribution has location {}, scale {} and shape {}; the "
                    "scale must be positive, and all finite",
                    location, scale, shape));
  }
  return Distribution(std::make_shared<StandardGev>("gev", shape)).scaled(scale, location);
}

}  // namespace brine::models

// A prior of a named family, as a normal penalty: the signed root of twice the
// fall in its log density from the mode, on the scale of its term.
#ifndef SIRPARS_FLOWS_DENSITY_H_
#define SIRPARS_FLOWS_DENSITY_H_

#include <algorithm>
#include <cmath>

#include "flows/system.h"

namespace sirpars::flows {

struct Density {
  // In the order of `prior_families` in R/flows-families.R, after the first.
  enum class Kind { kAbsent, kNormal, kLognormal, kGamma, kBeta, kUniform };
  Kind kind = Kind::kAbsent;
  double a = 0;  // the family's parameters, in R's order
  double b = 0;
  double mode = 0;       // on the scale
  bool inverse = false;  // is it for the term's reciprocal? The scale is log

  double root(const Scale& scale, double x) const {
    if (inverse) x = -x;
    const double sign = inverse ? -1 : 1;
    if (kind == Kind::kUniform) return sign * beyond(scale.value(x));
    const double fall = log_density(scale, mode) - log_density(scale, x);
    return sign * std::copysign(std::sqrt(2 * std::max(fall, 0.0)), x - mode);
  }

  // The part of the log density that root() leaves out. A uniform prior does
  // not move the estimate, but draws must be flat in the value itself.
  double log_weight(const Scale& scale, double x) const {
    if (kind != Kind::kUniform) return 0;
    return std::log(scale.slope(scale.value(inverse ? -x : x)));
  }

 private:
  // A term that is not a parameter has no bounds, so it meets steep walls.
  double beyond(double value) const {
    constexpr double kWall = 1e-3;
    return (value - std::clamp(value, a, b)) / (kWall * (b - a));
  }

  double log_density(const Scale& scale, double x) const {
    const double value = scale.value(x);
    const bool logit = scale.kind == Scale::Kind::kLogit;
    const double log_rest = logit ? -std::log1p(std::exp(x)) : 0;
    const double log_value = logit ? -std::log1p(std::exp(-x)) : x;
    const double jacobian =
        scale.kind == Scale::Kind::kLinear ? 0 : log_value + log_rest;
    switch (kind) {
      case Kind::kNormal:
        return jacobian - square((value - a) / b) / 2;
      case Kind::kLognormal:
        return jacobian - log_value - square((log_value - a) / b) / 2;
      case Kind::kGamma:
        return jacobian + (a - 1) * log_value - b * value;
      default:
        return jacobian + (a - 1) * log_value + (b - 1) * log_rest;
    }
  }
};

}  // namespace sirpars::flows

#endif  // SIRPARS_FLOWS_DENSITY_H_

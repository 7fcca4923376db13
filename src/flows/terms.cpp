#include "flows/terms.h"

#include "flows/outcomes.h"
#include "flows/threshold.h"

namespace sirpars::flows {
namespace {

using Kind = Term::Kind;

double algebraic_value(const System& system, const Term& term,
                       const Values& x) {
  const Values theta = system.theta(x);
  if (term.kind == Kind::kParameter) return theta[term.members[0]];
  if (!term.formula.registers.empty()) return term.formula(theta);
  const Threshold threshold(system, theta, Start::kAllSusceptible);
  if (term.kind == Kind::kReproduction) {
    return threshold.reproduction(term.members);
  }
  return term.kind == Kind::kGrowth ? threshold.growth()
                                    : threshold.period(term.members);
}

// The root is nearly linear, and is differenced across its mode.
Quantity density_root(const System& system, Term term) {
  constexpr double kStep = 1e-4;
  const Density density = std::exchange(term.density, {});
  return [density, scale = term.scale, inner = quantity_of(system, term)](
             const Values& x, Values* gradient) {
    const double at = inner(x, gradient);
    const double root = density.root(scale, at);
    if (gradient == nullptr) return root;
    const bool flat =
        density.kind == Density::Kind::kUniform && std::abs(root) < 1e-6;
    const double rise =
        density.root(scale, at + kStep) - density.root(scale, at - kStep);
    for (double& slope : *gradient) slope *= flat ? 0 : rise / (2 * kStep);
    return root;
  };
}

Quantity contrast(const Values& weights) {
  return [weights](const Values& x, Values* gradient) {
    if (gradient != nullptr) *gradient = weights;
    return dot(weights, x);
  };
}

}  // namespace

Quantity quantity_of(const System& system, const Term& term) {
  if (term.density.kind != Density::Kind::kAbsent) {
    return density_root(system, term);
  }
  if (term.kind == Kind::kContrast) return contrast(term.weights);
  if (term.kind > Kind::kContrast) return path_quantity(system, term);
  if (term.kind == Kind::kParameter &&
      system.coordinate_of(term.members[0]) != kNone) {
    return contrast(
        unit_vector(system.size(), system.coordinate_of(term.members[0])));
  }
  return [&system, term](const Values& x, Values* gradient) {
    return with_gradient(
        [&](const Values& at) {
          return term.scale.coordinate(algebraic_value(system, term, at));
        },
        x, gradient);
  };
}

double log_prior_weight(const System& system, const Term& term,
                        const Values& x) {
  if (term.density.kind != Density::Kind::kUniform) return 0;
  return term.density.log_weight(
      term.scale, term.scale.coordinate(algebraic_value(system, term, x)));
}

// It is judged at an ordinary point, as a gradient can vanish at an estimate.
std::vector<bool> dependence(const System& system, const Term& term) {
  std::vector<bool> moves(system.size(), true);
  if (term.kind >= Kind::kContrast) return moves;
  Values x(system.size());
  for (int k = 0; k < count(x); ++k) x[k] = -1 - 0.37 * std::sin(k + 1);
  system.box().clamp(x);
  const Quantity quantity = quantity_of(system, term);
  const double before = quantity(x, nullptr);
  for (int k = 0; k < count(x); ++k) {
    x[k] += 0.1;
    moves[k] = std::abs(quantity(x, nullptr) - before) > 1e-11;
    x[k] -= 0.1;
  }
  return moves;
}

}  // namespace sirpars::flows

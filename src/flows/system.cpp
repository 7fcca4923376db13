#include "flows/system.h"

#include <iterator>

namespace sirpars::flows {

Values System::theta(const Values& x) const {
  Values out(parameters.size());
  for (int k = 0; k < count(out); ++k) out[k] = parameters[k].fixed;
  for (int k = 0; k < size(); ++k) {
    out[free[k]] = parameters[free[k]].scale.value(x[k]);
  }
  return out;
}

Values System::coordinates(const Values& theta) const {
  Values x(free.size());
  for (int k = 0; k < size(); ++k) {
    const Parameter& one = parameters[free[k]];
    x[k] =
        one.scale.coordinate(std::clamp(theta[free[k]], one.lower, one.upper));
  }
  return x;
}

Values System::in_phase(Values x, const Values& near) const {
  for (int k = 0; k < size(); ++k) {
    const double cycle = parameters[free[k]].cycle;
    if (cycle > 0) x[k] -= cycle * std::round((x[k] - near[k]) / cycle);
  }
  return x;
}

Box System::box() const {
  // The seed only moves a wave in time, and N only scales it.
  constexpr double kUsualReach = 1.5;
  constexpr double kSeedReach = 12;
  constexpr double kPopulationReach = 4;
  Box out;
  for (const int k : free) {
    const Parameter& one = parameters[k];
    out.lower.push_back(one.scale.coordinate(one.lower));
    out.upper.push_back(one.scale.coordinate(one.upper));
    out.reach.push_back(k == seed         ? kSeedReach
                        : k == population ? kPopulationReach
                        : one.scale.kind == Scale::Kind::kLinear
                            ? (one.most_start - one.least_start) / 4
                            : kUsualReach);
    const Bound kind = one.ranged ? Bound::kKnown : Bound::kLimit;
    const bool stops = one.lower == 0 && one.scale.shift > 0;
    out.kinds.push_back({stops ? Bound::kNatural : kind, kind});
  }
  return out;
}

void System::admit(const Values& theta) {
  for (const int k : free) {
    parameters[k].lower = std::min(parameters[k].lower, theta[k]);
    parameters[k].upper = std::max(parameters[k].upper, theta[k]);
  }
}

Values System::changes() const {
  Values out;
  for (int k = 0; k < count(breaks); ++k) {
    if (transmission[k + 1] != transmission[k]) out.push_back(breaks[k]);
  }
  return out;
}

System System::with_changes(const Values& times) const {
  System out = *this;
  out.breaks.clear();
  std::set_union(breaks.begin(), breaks.end(), times.begin(), times.end(),
                 std::back_inserter(out.breaks));
  out.covariates = Table(count(out.breaks) + 1, covariates.columns());
  out.transmission = {transmission[0]};
  for (int k = 0; k < out.covariates.rows(); ++k) {
    const double start = k > 0 ? out.breaks[k - 1] : -kInfinity;
    std::copy_n(covariates[stretch_at(start)], covariates.columns(),
                out.covariates[k]);
    if (k == 0) continue;
    out.transmission.push_back(out.transmission.back());
    if (!std::binary_search(times.begin(), times.end(), start)) continue;
    out.free.push_back(out.transmission.back() = count(out.parameters));
    out.parameters.emplace_back(parameters[transmission[0]]).fixed = NAN;
    if (compiled) out.compiled->rows.push_back(out.free.back());
  }
  if (compiled) out.compiled->form.changes = times;
  return out;
}

System System::with_change_moved(int change, double days) const {
  System out = *this;
  const int k = stretch_at(changes()[change]) - 1;
  // Covariates stay with their stretches, so those passed over are squeezed.
  const double time = std::max(breaks[k] + days, 1e-9);
  for (int j = 0; j < count(breaks); ++j) {
    if (j == k || (j < k) == (breaks[j] > time)) out.breaks[j] = time;
  }
  if (compiled) out.compiled->form.changes = out.changes();
  return out;
}

}  // namespace sirpars::flows

#include "flows/threshold.h"

#include "model/renewal.h"

namespace sirpars::flows {
namespace {

using Tangent = Dual<double, 4>;
constexpr int kTangents = 4;

// Gaussian elimination without pivoting. A matrix with no positive entry off
// its diagonal has a nonnegative inverse exactly if every pivot is positive.
bool eliminate(Table& a) {
  for (int j = 0; j < a.rows(); ++j) {
    if (!(a[j][j] > 0)) return false;
    for (int i = j + 1; i < a.rows(); ++i) {
      add_scaled(a[i] + j, -a[i][j] / a[j][j], a[j] + j, a.columns() - j);
    }
  }
  return true;
}

// The s at which base + s * direction stops passing that test, given one value
// that passes and one that does not.
double find_edge(const Table& base, const Table& direction, double passing,
                 double failing) {
  Table trial;
  for (int halving = 0; halving < 200; ++halving) {
    const double middle = (passing + failing) / 2;
    if (!(std::abs(passing - failing) > 4e-16 * std::abs(middle) + 1e-18))
      break;
    trial = base;
    trial.add(direction, middle);
    (eliminate(trial) ? passing : failing) = middle;
  }
  return passing;
}

// The largest eigenvalue of a 2 by 2 matrix whose eigenvalues are real.
double larger_root(double trace, double determinant) {
  const double gap = std::sqrt(std::max(trace * trace - 4 * determinant, 0.0));
  return trace >= 0 ? (trace + gap) / 2 : 2 * determinant / (trace - gap);
}

double determinant(const Table& a) {
  return a[0][0] * a[1][1] - a[0][1] * a[1][0];
}

}  // namespace

Threshold::Threshold(const System& system, const Values& theta, Start start)
    : system_(system) {
  linearise(theta, {}, 0, start);
}

Threshold::Threshold(const System& system, const Values& theta,
                     const Values& state, double time)
    : system_(system) {
  linearise(theta, state, time, Start::kAsGiven);
}

void Threshold::linearise(const Values& theta, Values state, double time,
                          Start start) {
  const int states = system_.states();
  Machine<Tangent> machine(system_, {theta.begin(), theta.end()});
  if (state.empty()) {
    state.resize(states);
    for (int c = 0; c < states; ++c) {
      const int place = start == Start::kAsGiven ? c : system_.home[c];
      if (place != kNone) state[place] += machine.initial(c).value;
    }
  }
  // A time after 0 is the end of a day, and has that day's rates.
  time = std::max(time - 1e-9, 1e-9);
  if (system_.stretch_at(time) > 0) machine.enter(system_.stretch_at(time));
  infections_ = transitions_ = Table(states, states);
  for (int first = 0; first < states; first += kTangents) {
    const int width = std::min(kTangents, states - first);
    for (int c = 0; c < states; ++c) machine.state()[c] = Tangent(state[c]);
    for (int k = 0; k < width; ++k) machine.state()[first + k].slope[k] = 1;
    machine.evaluate(time);
    for (int f = 0; f < count(system_.flows); ++f) {
      const Flow& flow = system_.flows[f];
      const double* slope = machine.rate(f).slope;
      if (flow.source != kNone) {
        add_scaled(transitions_[flow.source] + first, 1, slope, width);
      }
      if (flow.target == kNone) continue;
      Table& table = flow.infects ? infections_ : transitions_;
      add_scaled(table[flow.target] + first, flow.infects ? 1 : -1, slope,
                 width);
    }
  }
}

Table Threshold::block(const Table& whole, const Indices& compartments) const {
  const int size = count(compartments);
  Table out(size, size);
  for (int j = 0; j < size; ++j) {
    for (int k = 0; k < size; ++k) {
      out[j][k] = whole[compartments[j]][compartments[k]];
    }
  }
  return out;
}

// 1 / R is the s at which V - s F turns singular.
double Threshold::reproduction() const {
  const Table v = block(transitions_, system_.infected);
  const Table f = block(infections_, system_.infected);
  if (v.rows() == 1) return f[0][0] / v[0][0];
  if (v.rows() == 2 && determinant(v) > 0) {
    const double trace = f[0][0] * v[1][1] - f[0][1] * v[1][0] -
                         f[1][0] * v[0][1] + f[1][1] * v[0][0];
    return larger_root(trace / determinant(v), determinant(f) / determinant(v));
  }
  Table trial = v;
  if (!eliminate(trial)) return kInfinity;
  Table minus_f(f.rows(), f.rows());
  minus_f.add(f, -1);
  return 1 / find_edge(v, minus_f, 0, 1e9);
}

// The growth rate is the s at which V - F + s I turns singular.
double Threshold::growth() const {
  if (system_.compiled && system_.compiled->form.is_renewal()) {
    const Lags& lags = system_.compiled->form.lags;
    return euler_lotka_rate(lags.generation, reproduction() + 1e-12) *
           lags.steps_per_day;
  }
  Table a = block(transitions_, system_.infected);
  a.add(block(infections_, system_.infected), -1);
  if (a.rows() == 1) return -a[0][0];
  if (a.rows() == 2) return larger_root(-a[0][0] - a[1][1], determinant(a));
  Table identity(a.rows(), a.rows());
  double bound = 1e-300;
  for (int j = 0; j < a.rows(); ++j) {
    identity[j][j] = 1;
    for (int k = 0; k < a.rows(); ++k) bound += 2 * std::abs(a[j][k]);
  }
  return find_edge(a, identity, bound, -bound);
}

// The first element of V'^-1 1.
double Threshold::period(const Indices& compartments) const {
  const int size = count(compartments);
  Table a(size, size + 1);
  for (int j = 0; j < size; ++j) {
    for (int k = 0; k < size; ++k) {
      a[j][k] =
          transitions_[compartments[size - 1 - k]][compartments[size - 1 - j]];
    }
    a[j][size] = 1;
  }
  return eliminate(a) ? a[size - 1][size] / a[size - 1][size - 1] : kInfinity;
}

}  // namespace sirpars::flows

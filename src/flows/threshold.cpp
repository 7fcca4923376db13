#include "flows/threshold.h"

#include <numeric>

#include "model/renewal.h"

namespace sirpars::flows {
namespace {

constexpr int kTangents = 4;

// Solves for the columns after the square part, in place, without pivoting. A
// matrix with no positive entry off its diagonal has a nonnegative inverse
// exactly if every pivot is positive; otherwise this is false.
bool eliminate(Table& a) {
  const int size = a.rows();
  for (int j = 0; j < size; ++j) {
    if (!(a[j][j] > 0)) return false;
    for (int i = j + 1; i < size; ++i) {
      if (a[i][j] == 0) continue;
      add_scaled(a[i] + j, -a[i][j] / a[j][j], a[j] + j, a.columns() - j);
    }
  }
  for (int j = size - 1; j >= 0; --j) {
    for (int k = size; k < a.columns(); ++k) a[j][k] /= a[j][j];
    for (int i = 0; i < j; ++i) {
      if (a[i][j] == 0) continue;
      add_scaled(a[i] + size, -a[i][j], a[j] + size, a.columns() - size);
    }
  }
  return true;
}

// The largest eigenvalue of a 2 by 2 matrix whose eigenvalues are real.
double larger_root(double trace, double determinant) {
  const double gap = std::sqrt(std::max(trace * trace - 4 * determinant, 0.0));
  return trace >= 0 ? (trace + gap) / 2 : 2 * determinant / (trace - gap);
}

// The largest real eigenvalue, by Noda's (1971) inverse iteration, which falls
// to it from above. Off the diagonal, what is below 0 counts as 0.
double perron_root(Table m) {
  const int size = m.rows();
  if (size == 1) return m[0][0];
  if (size == 2) {
    return larger_root(m[0][0] + m[1][1],
                       m[0][0] * m[1][1] - m[0][1] * m[1][0]);
  }
  double root = size == 0 ? 0 : -kInfinity;
  for (int j = 0; j < size; ++j) {
    for (int k = 0; k < size; ++k) {
      if (k != j && m[j][k] < 0) m[j][k] = 0;
    }
    const double sum = std::accumulate(m[j], m[j] + size, 0.0);
    if (!std::isfinite(sum)) return NAN;
    root = std::max(root, sum);
  }
  Values x(size, 1);
  Table a(size, size + 1);
  for (int round = 0; round < 200 && size > 0; ++round) {
    for (int j = 0; j < size; ++j) {
      for (int k = 0; k < size; ++k) a[j][k] = -m[j][k];
      a[j][j] += root;
      a[j][size] = x[j];
    }
    if (!eliminate(a)) break;
    double fall = kInfinity;
    double top = 0;
    for (int j = 0; j < size; ++j) {
      fall = std::min(fall, x[j] / a[j][size]);
      top = std::max(top, a[j][size]);
    }
    root -= fall;
    if (!(fall > 1e-14 * std::abs(root) + 1e-18)) break;
    for (int j = 0; j < size; ++j) x[j] = std::max(a[j][size] / top, 1e-150);
  }
  return root;
}

// The points at which a cycle is sampled. A sum of waves needs few, and rates
// that jump need at least one a day.
int season_points(const System& system, double cycle) {
  if (cycle == 0) return 1;
  if (system.longest_step > 1) return 24;
  return static_cast<int>(
      std::min(std::round(cycle * std::ceil(300 / cycle)), 4000.0));
}

}  // namespace

Threshold::Threshold(const System& system, const Values& theta, Start start)
    : system_(system),
      machine_(system, {theta.begin(), theta.end()}),
      state_(system.states()),
      time_(system.start(theta) + 1e-9) {
  for (int c = 0; c < system.states(); ++c) {
    const int place = start == Start::kAsGiven ? c : system.home[c];
    if (place != kNone) state_[place] += machine_.initial(c).value;
  }
  if (system.stretch_at(time_) > 0) machine_.enter(system.stretch_at(time_));
  if (start == Start::kAllSusceptible && std::isfinite(machine_.cycle())) {
    cycle_ = machine_.cycle();
  }
}

// A time after the origin is the end of a day, and has that day's rates.
Threshold::Threshold(const System& system, const Values& theta, Values state,
                     double time)
    : system_(system),
      machine_(system, {theta.begin(), theta.end()}),
      state_(std::move(state)),
      time_(std::max(time - 1e-9, system.start(theta) + 1e-9)) {
  if (system.stretch_at(time_) > 0) machine_.enter(system.stretch_at(time_));
}

Threshold::Linear Threshold::linearise(const Indices& compartments) const {
  const int size = count(compartments);
  Linear out{Table(size, size), Table(size, size)};
  Indices rows(system_.states(), kNone);
  for (int k = 0; k < size; ++k) rows[compartments[k]] = k;
  const int points = season_points(system_, cycle_);
  Tangent* state = machine_.state();
  for (int first = 0; first < size; first += kTangents) {
    for (int c = 0; c < system_.states(); ++c) state[c] = Tangent(state_[c]);
    for (int k = 0; k < std::min(kTangents, size - first); ++k) {
      state[compartments[first + k]].slope[k] = 1;
    }
    for (int point = 0; point < points; ++point) {
      machine_.evaluate(time_, time_ + cycle_ * (point + 0.5) / points);
      add_slopes(rows, first, 1.0 / points, out);
    }
  }
  return out;
}

void Threshold::add_slopes(const Indices& rows, int first, double weight,
                           Linear& out) const {
  const int width = std::min(kTangents, out.infections.rows() - first);
  for (int f = 0; f < count(system_.flows); ++f) {
    const Flow& flow = system_.flows[f];
    const double* slope = machine_.rate(f).slope;
    if (flow.source != kNone && rows[flow.source] != kNone) {
      add_scaled(out.transitions[rows[flow.source]] + first, weight, slope,
                 width);
    }
    if (flow.target == kNone || rows[flow.target] == kNone) continue;
    Table& table = flow.infects ? out.infections : out.transitions;
    add_scaled(table[rows[flow.target]] + first,
               flow.infects ? weight : -weight, slope, width);
  }
}

// Only the compartments that infection enters need a row and a column
// (Diekmann, Heesterbeek and Roberts, 2010).
double Threshold::reproduction(const Indices& vectors) const {
  auto [f, v] = linearise(system_.infected);
  const int size = v.rows();
  if (size == 1) return f[0][0] / v[0][0];
  Indices entries;
  for (int j = 0; j < size; ++j) {
    if (std::count(vectors.begin(), vectors.end(), system_.infected[j]) > 0) {
      add_scaled(v[j], -1, f[j], size);
    } else if (std::count(f[j], f[j] + size, 0.0) < size) {
      entries.push_back(j);
    }
  }
  const int kinds = count(entries);
  Table stays(size, size + kinds);
  for (int j = 0; j < size; ++j) std::copy_n(v[j], size, stays[j]);
  for (int k = 0; k < kinds; ++k) stays[entries[k]][size + k] = 1;
  if (!eliminate(stays)) return kInfinity;
  Table next(kinds, kinds);
  for (int j = 0; j < kinds; ++j) {
    for (int c = 0; c < size; ++c) {
      add_scaled(next[j], f[entries[j]][c], stays[c] + size, kinds);
    }
  }
  return perron_root(std::move(next));
}

double Threshold::growth() const {
  if (system_.compiled && system_.compiled->form.is_renewal()) {
    const Lags& lags = system_.compiled->form.lags;
    return euler_lotka_rate(lags.generation, reproduction() + 1e-12) *
           lags.steps_per_day;
  }
  Linear both = linearise(system_.infected);
  both.infections.add(both.transitions, -1);
  return perron_root(std::move(both.infections));
}

// The first element of V'^-1 1.
double Threshold::period(const Indices& compartments) const {
  const int size = count(compartments);
  const Table v = linearise(compartments).transitions;
  Table a(size, size + 1);
  for (int j = 0; j < size; ++j) {
    for (int k = 0; k < size; ++k) a[j][k] = v[k][j];
    a[j][size] = 1;
  }
  if (!eliminate(a)) return kInfinity;
  return a[0][size];
}

}  // namespace sirpars::flows

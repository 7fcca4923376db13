#include "flows/assessment.h"

#include <stdexcept>

#include "infer/mixture.h"
#include "infer/verdict.h"

namespace sirpars::flows {
namespace {

Point linearised(const Likelihood& likelihood, const Values& x) {
  Point point = point_at(x);
  likelihood.linearise(point, kFine);
  if (!(point.loss < kInfinity)) {
    throw std::runtime_error("The fit's parameters give no possible path.");
  }
  return point;
}

// The solver's error must be small beside the noise of the best known report.
double profile_tolerance(const Likelihood& likelihood, const Point& point) {
  double precision = 0;
  for (int s = 0; s < count(likelihood.reports()); ++s) {
    for (int row = likelihood.first_row(s); row < likelihood.first_row(s + 1);
         ++row) {
      const double size =
          likelihood.reports()[s].is_count() ? 1 : point.response[row];
      precision += point.weight[row] * size * size;
    }
  }
  return std::clamp(1e-3 * std::sqrt(likelihood.unit(point) / precision),
                    kExact, 2e-5);
}

double inverse_form(const Table& information, const Values& gradient) {
  const Values white = Cholesky(information).whiten(gradient);
  return dot(white, white);
}

std::vector<Values> in_phase(const System& system, std::vector<Values> others,
                             const Values& x) {
  for (Values& other : others) other = system.in_phase(other, x);
  return others;
}

}  // namespace

double breadth(const Term& term, const Ends& ends) {
  if (ends[0].kind != End::Kind::kClosed || ends[1].kind != End::Kind::kClosed)
    return kInfinity;
  if (term.widest == kInfinity) return 0;
  const double out =
      std::log(term.scale.value(ends[1].at) / term.scale.value(ends[0].at)) /
      std::log(term.widest);
  if (!(out >= 0)) return kInfinity;
  return out;
}

// Near the limit, an interval is narrow mostly when the noise was small by
// luck. So the verdict is made at a stricter level, and an interval that only
// just earns it keeps that level, as in infer/verdict.h. A prior has no such
// luck.
void set_interval(Profiler& profiler, const Quantity& quantity,
                  const Term& term, double level, Verdict& verdict) {
  constexpr double kSafeBreadth = 0.35;
  constexpr double kMarginalBreadth = 0.75;
  verdict.ends = profiler.interval(quantity, verdict.cutoff);
  if (level == 0 || breadth(term, verdict.ends) > 1) return;
  const double stricter =
      normal_half_width(strict_level(level)) / normal_half_width(level);
  const double stretch = 1 + (stricter - 1) * verdict.data_share;
  const double strict =
      breadth(term, profiler.interval(quantity, stretch * verdict.cutoff));
  verdict.identified = strict <= 1;
  if (!verdict.identified || strict < kSafeBreadth) return;
  const double share = std::min(
      (strict - kSafeBreadth) / (kMarginalBreadth - kSafeBreadth), 1.0);
  verdict.cutoff *= 1 + share * (stretch - 1);
  verdict.ends = profiler.interval(quantity, verdict.cutoff);
}

Inference::Inference(const Likelihood& likelihood, const Values& x,
                     const std::vector<Values>& others, double level,
                     bool robust)
    : likelihood_(likelihood),
      system_(likelihood.problem().system),
      objective_(likelihood.objective()),
      best_(linearised(likelihood, x)),
      sandwich_(likelihood, best_, level),
      profiler_(objective_, best_, in_phase(system_, others, x),
                profile_tolerance(likelihood, best_)),
      level_(level),
      robust_(robust) {}

Verdict Inference::judge(const Term& term, const Quantity& quantity) {
  Verdict out;
  Values gradient;
  out.at = quantity(best_.x, &gradient);
  const std::vector<bool> moves = dependence(system_, term);
  out.held = std::count(moves.begin(), moves.end(), true) == 0;
  out.ends[0].at = out.ends[1].at = out.at;
  out.identified = out.held;
  if (out.held) return out;
  if (!std::isfinite(out.at + dot(gradient, gradient))) {
    out.ends[0].kind = out.ends[1].kind = End::Kind::kFailed;
    return out;
  }
  const bool realised = term.kind > Term::Kind::kContrast &&
                        term.kind != Term::Kind::kReproductionAt;
  out.cutoff =
      robust_ ? sandwich_.cutoff(gradient, realised) : sandwich_.quantile();
  out.data_share = sandwich_.data_share(gradient);
  // A band, like an ordinary profile, needs no verdict.
  set_interval(profiler_, quantity, term,
               robust_ && term.widest > 0 ? level_ : 0, out);
  out.joint_variance = dot(gradient, sandwich_.direction(gradient));
  out.variance = robust_ ? sandwich_.variance(gradient) : out.joint_variance;
  out.prior_variance =
      inverse_form(sandwich_.information(false, true), gradient);
  out.prior_shift =
      sandwich_.prior_offset(gradient) / std::sqrt(out.prior_variance);
  out.data_variance =
      inverse_form(sandwich_.information(true, false), gradient);
  return out;
}

// The algebraic terms share what their profiles find. Terms of the path start
// from those points, but are too many, and too costly, to share their own.
std::vector<Verdict> Inference::verdicts(const std::vector<Term>& terms) {
  std::vector<Verdict> out;
  for (const Term& term : terms) {
    const int known = count(profiler_.knots());
    out.push_back(judge(term, quantity_of(system_, term)));
    if (term.kind > Term::Kind::kContrast) profiler_.forget(known);
  }
  for (int k = 0; k < count(terms); ++k) {
    if (terms[k].kind > Term::Kind::kContrast || out[k].cutoff == 0) continue;
    profiler_.revise(quantity_of(system_, terms[k]), out[k].cutoff,
                     out[k].ends);
    if (breadth(terms[k], out[k].ends) > 1) out[k].identified = false;
  }
  return out;
}

std::vector<std::array<double, 2>> Inference::profile(const Term& term) {
  const Quantity quantity = quantity_of(system_, term);
  const Verdict verdict = judge(term, quantity);
  std::vector<std::array<double, 2>> out{{verdict.at, 0}};
  const double cutoff = verdict.cutoff;
  if (cutoff == 0) return out;
  profiler_.forget(1);
  const int known = count(profiler_.knots());
  for (int step = 1; step <= 12; ++step)
    profiler_.interval(quantity, cutoff * step / 8);
  for (int k = known; k < count(profiler_.knots()); ++k) {
    const Profiler::Knot& knot = profiler_.knots()[k];
    const double root = profiler_.root(knot) / cutoff;
    if (root < 1.6) out.push_back({quantity(knot.point.x, nullptr), root});
  }
  profiler_.forget(known);
  return out;
}

// From the variances of sums and differences of standardised coordinates.
Table Inference::covariance() const {
  const int size = system_.size();
  const auto variance = [&](int j, double a, int k, double b) {
    Values gradient(size);
    gradient[j] += a;
    gradient[k] += b;
    if (!robust_) return dot(gradient, sandwich_.direction(gradient));
    return j == k ? sandwich_.variance(gradient)
                  : sandwich_.bounded_variance(gradient);
  };
  Table out(size, size);
  for (int j = 0; j < size; ++j) {
    out[j][j] = variance(j, 1, j, 0);
    for (int k = 0; k < j; ++k) {
      const double a = 1 / std::sqrt(out[j][j]);
      const double b = 1 / std::sqrt(out[k][k]);
      out[j][k] = out[k][j] =
          a * b > 0
              ? (variance(j, a, k, b) - variance(j, a, k, -b)) / (4 * a * b)
              : NAN;
    }
  }
  return out;
}

// Twice what the loss falls when a prior is dropped: the squared gap between it
// and all else, over the sum of their variances, of which the noise inflates
// one.
double Inference::conflict(int prior) const {
  Objective without = objective_;
  without.penalties.erase(without.penalties.begin() + prior);
  const Optimum freed =
      descend(without, best_, {kFine, 1e-3 * likelihood_.unit(best_), 60});
  const Penalty& dropped = objective_.penalties[prior];
  Values gradient;
  dropped.quantity(best_.x, &gradient);
  const Values along = sandwich_.direction(gradient);
  const Spread data = sandwich_.data_spread(along);
  const double left =
      std::min(dot(gradient, along) / (dropped.sd * dropped.sd), 1.0);
  const double inflation = data.assumed > 0 ? data.variance / data.assumed : 1;
  return 2 * (objective_.total(best_) - freed.total) /
         (1 - left + left * inflation);
}

std::vector<Misfit> Inference::misfits() const {
  std::vector<FittedSeries> all;
  for (const Linearised& one : sandwich_.series()) {
    const Reports& reports = likelihood_.reports()[all.size()];
    Table slopes(one.length(), one.size());
    for (int i = 0; i < one.length(); ++i)
      std::copy_n(one.columns[i], one.size(), slopes[i]);
    all.push_back({reports, one.mean, std::move(slopes),
                   one.counts ? 1 : one.variance[0]});
  }
  std::vector<Misfit> out(all.size());
  for (int s = 0; s < count(all); ++s) out[s] = find_misfit(all, s);
  return out;
}

// Is the first series' curve at its end surely below its highest point?
bool Inference::peak_seen() const {
  const Linearised& one = sandwich_.series()[0];
  const Reports& reports = likelihood_.reports()[0];
  const auto per_day = [&](int i) {
    return 1 / (reports.factor[i] *
                (reports.is_flow() ? reports.to[i] - reports.from[i] : 1));
  };
  const auto height = [&](int i) { return one.mean[i] * per_day(i); };
  const int last = one.length() - 1;
  int top = 0;
  double fall = 0;
  int foot = last;
  for (int i = 0, highest = 0; i <= last; ++i) {
    if (height(i) > height(highest)) highest = i;
    if (height(highest) - height(i) <= fall) continue;
    fall = height(highest) - height(i);
    top = highest;
    foot = i;
  }
  Values gradient(one.size());
  add_scaled(gradient.data(), per_day(top), one.columns[top], one.size());
  add_scaled(gradient.data(), -per_day(foot), one.columns[foot], one.size());
  const double variance =
      sandwich_.data_spread(sandwich_.direction(gradient), true).variance;
  return fall > height(foot) || (fall > 0 && fall * fall > 4 * variance);
}

// A slope can vanish at the estimate alone, so a point beside it is tried too.
std::vector<int> Inference::idle_parameters() const {
  Point beside = point_at(best_.x);
  for (int k = 0; k < system_.size(); ++k) {
    const double middle =
        (objective_.box.lower[k] + objective_.box.upper[k]) / 2;
    beside.x[k] +=
        (beside.x[k] < middle ? 0.01 : -0.01) * objective_.box.reach[k];
  }
  likelihood_.linearise(beside, kCoarse);
  std::vector<int> idle;
  for (int k = 0; k < system_.size(); ++k) {
    if (best_.curvature[k][k] < 1e-24 && beside.curvature[k][k] < 1e-24)
      idle.push_back(system_.free[k]);
  }
  return idle;
}

// The geometric mean over the coordinates, and at least 1.
double Inference::inflation() const {
  double sum = 0;
  int used = 0;
  for (int k = 0; k < system_.size(); ++k) {
    const Values gradient = unit_vector(system_.size(), k);
    const Spread spread =
        sandwich_.data_spread(sandwich_.direction(gradient), true);
    if (!(spread.assumed > 0 && spread.variance > 0)) continue;
    sum += std::log(spread.variance / spread.assumed);
    ++used;
  }
  return sum > 0 ? std::exp(sum / used) : 1;
}

Assessment Inference::assess() {
  const Problem& problem = likelihood_.problem();
  Assessment out;
  out.verdicts = verdicts(problem.terms);
  out.inflation = inflation();
  for (int j = 0; j < count(problem.priors); ++j) {
    if (problem.priors[j].term.kind != Term::Kind::kContrast)
      out.conflicts.push_back(conflict(j));
  }
  out.misfits = misfits();
  out.idle = idle_parameters();
  out.peak_seen = peak_seen();
  out.correlated_probability = sandwich_.correlated_probability();
  double least = profiler_.knots()[0].total - 0.01 * likelihood_.unit(best_);
  for (const Profiler::Knot& knot : profiler_.knots()) {
    if (!(knot.total < least)) continue;
    least = knot.total;
    out.better = knot.point.x;
  }
  return out;
}

}  // namespace sirpars::flows

#include "infer/assessment.h"

#include <stdexcept>

#include "infer/findings.h"
#include "infer/mixture.h"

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

// Chance in transmission is part of this outbreak's own counts and peak.
Errors errors_of(const Term& term) {
  using Kind = Term::Kind;
  const bool realised =
      term.kind == Kind::kReport || term.kind == Kind::kPeakTime ||
      term.kind == Kind::kPeakSize || term.kind == Kind::kFinalSize;
  return realised ? Errors::kAboutCurve : Errors::kAll;
}

}  // namespace

std::vector<Penalty> tempered(std::vector<Penalty> penalties, double cutoff,
                              double level) {
  for (Penalty& one : penalties) one.sd *= normal_half_width(level) / cutoff;
  return penalties;
}

Inference::Inference(const Likelihood& likelihood, const Values& x,
                     const std::vector<Values>& others, double level,
                     double cutoff)
    : likelihood_(likelihood),
      system_(likelihood.problem().system),
      objective_(likelihood.objective()),
      best_(linearised(likelihood, x)),
      sandwich_(likelihood, best_, level),
      profiler_(objective_, best_, profile_tolerance(likelihood, best_)),
      ridge_(system_, sandwich_, profiler_, level),
      first_total_(profiler_.knots()[0].total),
      level_(level),
      trusted_cutoff_(cutoff) {
  if (cutoff == 0)
    cutoffs_.emplace(likelihood, sandwich_, profiler_, ridge_, level);
  // An optimum that even the plain likelihood cannot reject is in every
  // interval.
  for (const Values& other : others) {
    profiler_.consider(system_.in_phase(other, x), normal_half_width(level));
  }
  optima_ = count(profiler_.knots());
}

// What other groups say is tempered by their own noise.
void Inference::temper(double cutoff) {
  if (objective_.penalties.empty() || trusted_cutoff_ > 0) return;
  std::vector<Penalty> priors = tempered(objective_.penalties, cutoff, level_);
  for (int j = 0; j < count(priors); ++j) {
    priors[j].sd *= std::sqrt(likelihood_.problem().priors[j].inflation);
  }
  profiler_.set_penalties(std::move(priors), cutoff);
}

double Inference::variance(const Values& gradient) const {
  const double robust = sandwich_.variance(gradient);
  if (trusted_cutoff_ == 0 || robust == kInfinity) return robust;
  return sandwich_.assumed_variance(gradient, Source::kAll);
}

Verdict Inference::judge(const Term& term, const Quantity& quantity) {
  Verdict out;
  Values gradient;
  out.at = quantity(best_.x, &gradient);
  const std::vector<bool> moves = dependence(system_, term);
  out.held = std::count(moves.begin(), moves.end(), true) == 0;
  out.ends[0].at = out.ends[1].at = out.at;
  if (out.held) return out;
  if (!std::isfinite(out.at + dot(gradient, gradient))) {
    out.ends[0].kind = out.ends[1].kind = End::Kind::kFailed;
    return out;
  }
  out.cutoffs = cutoffs_ ? cutoffs_->of(quantity, errors_of(term))
                         : Cutoffs{trusted_cutoff_, trusted_cutoff_};
  for (const int side : {0, 1}) {
    temper(out.cutoffs[side]);
    out.ends[side] = profiler_.end(quantity, side, out.cutoffs[side]);
  }
  // The limits on the rates bound the growth rate, so its ends are those
  // reached.
  for (End& end : out.ends) {
    if (term.kind == Term::Kind::kGrowth && end.kind == End::Kind::kEndless)
      end.kind = End::Kind::kBlocked;
  }
  out.include(out.at);
  out.variance = variance(gradient);
  if (objective_.penalties.empty()) return out;
  out.joint_variance = sandwich_.assumed_variance(gradient, Source::kAll);
  out.prior_variance = sandwich_.assumed_variance(gradient, Source::kPriors);
  out.data_variance = sandwich_.assumed_variance(gradient, Source::kData);
  out.prior_shift =
      sandwich_.prior_offset(gradient) / std::sqrt(out.prior_variance);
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
    if (terms[k].kind > Term::Kind::kContrast || out[k].cutoffs[0] == 0)
      continue;
    const Quantity quantity = quantity_of(system_, terms[k]);
    for (const int side : {0, 1}) {
      temper(out[k].cutoffs[side]);
      profiler_.revise(quantity, side, out[k].cutoffs[side], out[k].ends[side]);
    }
  }
  return out;
}

std::vector<std::array<double, 2>> Inference::profile(const Term& term) {
  const Quantity quantity = quantity_of(system_, term);
  const Verdict verdict = judge(term, quantity);
  std::vector<std::array<double, 2>> out{
      {quantity(profiler_.knots()[0].point.x, nullptr), 0}};
  for (int side = 0; side < 2 && verdict.cutoffs[side] > 0; ++side) {
    const double cutoff = verdict.cutoffs[side];
    temper(cutoff);
    profiler_.forget(optima_);
    for (int step = 1; step <= 15; ++step)
      profiler_.end(quantity, side, cutoff * step / 10);
    for (int k = optima_; k < count(profiler_.knots()); ++k) {
      const Profiler::Knot& knot = profiler_.knots()[k];
      const double root = profiler_.root(knot) / cutoff;
      if (root < 1.6) out.push_back({quantity(knot.point.x, nullptr), root});
    }
  }
  return out;
}

Table Inference::covariance() const {
  const int size = system_.size();
  Table out = sandwich_.covariance(trusted_cutoff_ > 0);
  for (int k = 0; k < size; ++k) {
    if (variance(unit_vector(size, k)) < kInfinity) continue;
    for (int j = 0; j < size; ++j) out[j][k] = out[k][j] = NAN;
    out[k][k] = kInfinity;
  }
  return out;
}

// A rival counts if it lies within R0's interval.
Values Inference::rival(const std::vector<Verdict>& verdicts) const {
  const std::vector<Term>& terms = likelihood_.problem().terms;
  int k = 0;
  while (k < count(terms) && terms[k].kind != Term::Kind::kReproduction) ++k;
  if (k == count(terms) || ridge_.rival() == kNone) return {};
  const Profiler::Knot& knot = profiler_.knots()[ridge_.rival()];
  const bool above =
      quantity_of(system_, terms[k])(knot.point.x, nullptr) > verdicts[k].at;
  const double cutoff = verdicts[k].cutoffs[above ? 1 : 0];
  if (!(profiler_.root(knot) < cutoff)) return {};
  return knot.point.x;
}

Values Inference::better() const {
  const std::vector<Profiler::Knot>& knots = profiler_.knots();
  double least = first_total_ - 0.01 * likelihood_.unit(best_);
  Values out;
  for (const Profiler::Knot& knot : knots) {
    const double total = objective_.total(knot.point);
    if (!(total < least)) continue;
    least = total;
    out = knot.point.x;
  }
  return out;
}

Assessment Inference::assess() {
  Assessment out;
  out.verdicts = verdicts(likelihood_.problem().terms);
  out.rival = rival(out.verdicts);
  out.better = better();
  add_findings(likelihood_, objective_, best_, sandwich_, out);
  return out;
}

}  // namespace sirpars::flows

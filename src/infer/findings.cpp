#include "infer/findings.h"

namespace sirpars::flows {
namespace {

class Findings {
 public:
  Findings(const Likelihood& likelihood, const Objective& objective,
           const Point& best, const Sandwich& sandwich)
      : likelihood_(likelihood),
        system_(likelihood.problem().system),
        objective_(objective),
        best_(best),
        sandwich_(sandwich) {}

  // Twice what the loss falls when a prior is dropped: the squared gap between
  // it and all else, over the sum of their variances, of which the noise
  // inflates one.
  double conflict(int prior) const {
    Objective without = objective_;
    without.penalties.erase(without.penalties.begin() + prior);
    const Optimum freed =
        descend(without, best_, {kFine, 1e-3 * likelihood_.unit(best_), 60});
    const Penalty& dropped = objective_.penalties[prior];
    Values gradient;
    dropped.quantity(best_.x, &gradient);
    const Spread data = sandwich_.spread(gradient);
    const double left = std::min(
        sandwich_.assumed_variance(gradient, Source::kAll) / square(dropped.sd),
        1.0);
    const double noise = data.assumed > 0 ? data.variance / data.assumed : 1;
    return 2 * (objective_.total(best_) - freed.total) /
           (1 - left + left * noise);
  }

  std::vector<Misfit> misfits() const {
    std::vector<FittedSeries> all;
    for (const Reports& reports : likelihood_.reports()) {
      const int s = count(all);
      all.push_back({reports, sandwich_.mean(s), sandwich_.slopes(s),
                     reports.is_count() ? 1 : likelihood_.variance(s, 0, 1)});
    }
    return find_misfits(all);
  }

  // Has the first series' curve surely fallen from some earlier height?
  bool has_fallen() const {
    const Reports& reports = likelihood_.reports()[0];
    const int back = reports.observed == Observed::kTotal ? 1 : 0;
    // The weights of the expected reports in the curve's height at report i.
    const auto each = [&](int i, const auto& add) {
      const bool level = reports.observed == Observed::kPrevalence;
      const double start = back > 0 ? reports.to[i - 1] : reports.from[i];
      const double scale =
          reports.factor[i] * (level ? 1 : reports.to[i] - start);
      add(i, 1 / scale);
      if (back > 0) add(i - 1, -1 / scale);
    };
    Values heights(reports.length());
    int top = back;
    int foot = back;
    for (int i = back, highest = back; i < count(heights); ++i) {
      each(i, [&](int k, double w) { heights[i] += w * sandwich_.mean(0)[k]; });
      if (heights[i] > heights[highest]) highest = i;
      if (heights[highest] - heights[i] <= heights[top] - heights[foot])
        continue;
      top = highest;
      foot = i;
    }
    if (top == foot) return false;
    const double fall = heights[top] - heights[foot];
    const Table slopes = sandwich_.slopes(0);
    Values gradient(system_.size());
    for (const int i : {top, foot}) {
      each(i, [&](int k, double w) {
        add_scaled(gradient.data(), i == top ? w : -w, slopes[k],
                   system_.size());
      });
    }
    // However uncertain its height, a wave that has halved has passed its peak.
    return fall > heights[foot] ||
           fall * fall >
               4 * sandwich_.spread(gradient, Errors::kOfReports).variance;
  }

  // Imported cases need no one to be infectious at time 0.
  std::vector<bool> on_bound() const {
    std::vector<bool> out(system_.parameters.size());
    const Box& box = objective_.box;
    const bool imports =
        system_.compiled && system_.compiled->form.has_imports();
    for (int k = 0; k < system_.size(); ++k) {
      const int p = system_.free[k];
      const bool low = best_.x[k] < box.lower[k] + 1e-3 * box.reach[k];
      out[p] = (low && !(p == system_.seed && imports)) || best_.x[k] > top(k);
    }
    return out;
  }

  // A slope can vanish at the estimate alone, so a point beside it is tried
  // too.
  std::vector<int> idle_parameters() const {
    const auto is_flat = [](const Point& point, int k) {
      return point.curvature[k][k] < 1e-24;
    };
    std::vector<int> idle;
    Point beside = point_at(best_.x);
    for (int k = 0; k < system_.size(); ++k) {
      const Box& box = objective_.box;
      const bool low = 2 * beside.x[k] < box.lower[k] + box.upper[k];
      beside.x[k] += (low ? 0.01 : -0.01) * box.reach[k];
    }
    for (int k = 0; k < system_.size(); ++k) {
      if (!is_flat(best_, k)) continue;
      if (beside.gradient.empty()) likelihood_.linearise(beside, kCoarse);
      if (is_flat(beside, k)) idle.push_back(system_.free[k]);
    }
    return idle;
  }

  // The geometric mean over the coordinates, and at least 1.
  double inflation() const {
    double sum = 0;
    int used = 0;
    for (int k = 0; k < system_.size(); ++k) {
      const Spread spread =
          sandwich_.spread(unit_vector(system_.size(), k), Errors::kOfReports);
      if (!(spread.assumed > 0 && spread.variance > 0)) continue;
      sum += std::log(spread.variance / spread.assumed);
      ++used;
    }
    return sum > 0 ? std::exp(sum / used) : 1;
  }

 private:
  // Above this a coordinate is as good as on its upper bound. A share never
  // reaches 1, and the loss stops changing with N long before its limit.
  double top(int k) const {
    const Parameter& one = system_.parameters[system_.free[k]];
    const Box& box = objective_.box;
    const double bound = box.upper[k] - 1e-3 * box.reach[k];
    const double odds = std::log(1e3);
    if (one.scale.kind == Scale::Kind::kLogit) return std::min(bound, odds);
    const bool limitless = system_.free[k] == system_.population &&
                           !one.ranged && objective_.penalties.empty();
    return limitless ? bound - odds : bound;
  }

  const Likelihood& likelihood_;
  const System& system_;
  const Objective& objective_;
  const Point& best_;
  const Sandwich& sandwich_;
};

}  // namespace

void add_findings(const Likelihood& likelihood, const Objective& objective,
                  const Point& best, const Sandwich& sandwich,
                  Assessment& out) {
  const Findings findings(likelihood, objective, best, sandwich);
  const std::vector<Prior>& priors = likelihood.problem().priors;
  for (int j = 0; j < count(priors); ++j) {
    if (priors[j].term.kind != Term::Kind::kContrast)
      out.conflicts.push_back(findings.conflict(j));
  }
  for (const Reports& reports : likelihood.reports()) {
    out.waves.push_back(count_waves(reports, sandwich.mean(count(out.waves))));
  }
  out.misfits = findings.misfits();
  out.on_bound = findings.on_bound();
  out.idle = findings.idle_parameters();
  out.peak_seen = out.waves[0].peaks > 0 || findings.has_fallen();
  out.inflation = findings.inflation();
  out.correlated_probability = sandwich.correlated_probability();
}

}  // namespace sirpars::flows

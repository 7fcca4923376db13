#include "infer/changes.h"

#include "infer/mixture.h"
#include "infer/sandwich.h"
#include "observe/loss.h"

namespace sirpars::flows {
namespace {

// A scan tries this many dates. Its best few are then followed up.
constexpr int kScanDates = 20;
constexpr std::size_t kFollowedUp = 3;
constexpr double kNearBest = 1.15;  // as a ratio of losses

constexpr double kLeastDays = 5;  // in a period, which also needs three reports

// A new change, and the rough fit with it.
struct Option {
  double date = kInfinity;
  Steps fit;
};

bool is_lower(const Option& a, const Option& b) {
  return a.fit.loss < b.fit.loss;
}

// Places changes under one noise, which it estimates afresh as it settles them.
class Placer {
 public:
  explicit Placer(const Likelihood& likelihood)
      : fits_(likelihood),
        system_(&likelihood.problem().system),
        reports_(&likelihood.problem().reports[0]),
        day_(system_->day) {
    const Reading& reading = likelihood.problem().readings[0];
    delay_ = Lags{1 / reading.lag_days, {}, reading.delay, {}}.mean_delay();
  }

  const Stepped& fits() const { return fits_; }

  // The best change to add, or `rival` if none is better. Each dip of the scan
  // gets a thorough search in pools, and then one look in full; only those near
  // the best slide day by day. A dip beside the rival is left to it.
  Option best_change(const Steps& base, const Option& rival) const {
    const int spacing = static_cast<int>(
        std::ceil(reports_->to.back() / day_ / kScanDates - 1e-9));
    std::vector<Option> options;
    double least = rival.fit.loss;
    for (Option option : scan(base, spacing * day_)) {
      option = retry(base, option, Breadth::kThorough, Care::kPooled);
      option = slide(base, option, spacing / 2, spacing / 4 + 1, Care::kPooled);
      option = retry(base, option, Breadth::kGuesses, Care::kFollowUp);
      const bool beside = std::abs(option.date - rival.date) < spacing * day_;
      if (!option.fit.found() || (beside && !is_lower(option, rival))) continue;
      options.push_back(option);
      least = std::min(least, option.fit.loss);
    }
    Option best = rival;
    for (const Option& option : options) {
      if (option.fit.loss > kNearBest * least) continue;
      best = std::min(best, slide(base, option, spacing / 4), is_lower);
    }
    return best;
  }

  // Places each change afresh, given the others. The dates that were `known`
  // before the latest was added may now belong anywhere, and so may a first.
  Steps settle(Steps steps, const Values& known) {
    steps = fits_.polish(steps);
    if (!steps.found()) return steps;
    for (const double date : Values(steps.dates)) {
      const Steps others = without(steps, date);
      Option best = slide(others, {date, steps}, 1);
      const bool latest = std::count(known.begin(), known.end(), date) == 0;
      if (!latest || known.empty()) best = best_change(others, best);
      steps = (latest ? jump_or_bend(others, best) : best).fit;
    }
    return fits_.polish(steps);
  }

  // The row of the transmission after so many changes.
  int row_after(int changes) const {
    return changes == 0 ? system_->transmission[0]
                        : count(system_->parameters) + changes - 1;
  }

 private:
  static int changes_before(const Steps& steps, double date) {
    return static_cast<int>(
        std::lower_bound(steps.dates.begin(), steps.dates.end(), date) -
        steps.dates.begin());
  }

  // The same curve, with a period split at `date`.
  Steps split(Steps steps, double date) const {
    const int k = changes_before(steps, date);
    const double before = steps.theta[row_after(k)];
    steps.dates.insert(steps.dates.begin() + k, date);
    steps.theta.insert(steps.theta.begin() + row_after(k + 1), before);
    return steps;
  }

  // The earlier transmission carries on.
  Steps without(Steps steps, double date) const {
    const int k = changes_before(steps, date);
    steps.dates.erase(steps.dates.begin() + k);
    steps.theta.erase(steps.theta.begin() + row_after(k + 1));
    return steps;
  }

  // Would both periods around a new change be seen well enough in the reports?
  bool leaves_room(const Steps& base, double date) const {
    const Values& to = reports_->to;
    const int k = changes_before(base, date);
    const double start = k == 0 ? reports_->from[0] : base.dates[k - 1];
    const double end =
        k == count(base.dates) ? to.back() - delay_ : base.dates[k];
    const double slack = 1e-6 * day_;
    const auto reports_by = [&](double time) {
      return std::upper_bound(to.begin(), to.end(), time + delay_ + slack);
    };
    return std::min(date - start, end - date) + slack >= kLeastDays * day_ &&
           reports_by(date) - reports_by(start) >= 3 &&
           reports_by(end) - reports_by(date) >= 3;
  }

  double moved(double date, int days) const {
    return (std::round(date / day_) + days) * day_;
  }

  Option try_date(const Steps& base, double date,
                  const std::vector<Values>& guesses, Breadth breadth,
                  Care care) const {
    return {date,
            fits_.explore(split(base, date).dates, guesses, breadth, care)};
  }

  Option retry(const Steps& base, const Option& option, Breadth breadth,
               Care care) const {
    if (!option.fit.found()) return option;
    return try_date(base, option.date, {option.fit.theta}, breadth, care);
  }

  // A pattern search: moves the date while that helps, in steps that halve from
  // `days` to `finest`.
  Option slide(const Steps& base, Option best, int days, int finest = 1,
               Care care = Care::kFollowUp) const {
    Values tried{best.date};
    const auto move = [&](int by) {
      const double date = moved(best.date, by);
      if (std::count(tried.begin(), tried.end(), date) > 0 ||
          !leaves_room(base, date)) {
        return false;
      }
      tried.push_back(date);
      const Option there =
          retry(base, {date, best.fit}, Breadth::kGuesses, care);
      const bool lower = is_lower(there, best);
      if (lower) best = there;
      return lower;
    };
    for (; days >= std::max(finest, 2); days /= 2) {
      while (move(days) || move(-days)) continue;
    }
    // Noise makes the loss jagged from day to day, so look past the neighbours.
    while (finest == 1 && (move(1) || move(-1) || move(2) || move(-2)))
      continue;
    return best;
  }

  // Much the same curve of a built-in model, with gamma at `ratio` times the
  // steepest growth rate.
  Values along_ridge(const Steps& steps, double ratio) const {
    const Indices& rows = system_->compiled->rows;
    Values theta = steps.theta;
    const double beta = theta[rows[kBeta]];
    const double gamma = theta[rows[kGamma]];
    double steepest = 1 / reports_->to.back();
    for (int k = 0; k <= count(steps.dates); ++k) {
      steepest = std::max(steepest, std::abs(theta[row_after(k)] - gamma));
    }
    const double shift = ratio * steepest - gamma;
    for (int k = 0; k <= count(steps.dates); ++k) theta[row_after(k)] += shift;
    theta[rows[kGamma]] += shift;
    const double factor = theta[rows[kBeta]] / beta;
    theta[rows[kPopulation]] *= factor;
    theta[rows[kSeed]] = std::min(theta[rows[kSeed]] / square(factor), 0.5);
    return theta;
  }

  // A change makes the cases of a slow epidemic jump, and those of a fast one
  // bend. A bend can pass for a jump a few days later, so look for the other.
  Option jump_or_bend(const Steps& base, const Option& option) const {
    const auto is_free = [&](int k) {
      return system_->coordinate_of(system_->compiled->rows[k]) != kNone;
    };
    if (!system_->compiled || !is_free(kGamma) || !is_free(kBeta))
      return option;
    Option other;
    for (const int days : {-3, 3, 5}) {
      const double date = moved(option.date, days);
      if (!leaves_room(base, date)) continue;
      const Values guess = along_ridge(option.fit, days < 0 ? 10 : 1.2);
      other = std::min(
          other,
          try_date(base, date, {guess}, Breadth::kGuesses, Care::kFollowUp),
          is_lower);
    }
    if (!(other.fit.loss < kNearBest * option.fit.loss)) return option;
    return std::min(option, slide(base, other, 1), is_lower);
  }

  // Evenly spaced dates that fit better than those beside them, best first.
  std::vector<Option> scan(const Steps& base, double spacing) const {
    std::vector<Option> options;
    for (int k = 1; k * spacing < reports_->to.back(); ++k) {
      const double date = k * spacing;
      if (!leaves_room(base, date)) continue;
      std::vector<Values> guesses{split(base, date).theta};
      if (!options.empty()) guesses.push_back(options.back().fit.theta);
      Option option =
          try_date(base, date, guesses, Breadth::kQuick, Care::kScan);
      if (option.fit.found()) options.push_back(std::move(option));
    }
    std::vector<Option> dips;
    for (std::size_t k = 0; k < options.size(); ++k) {
      if (k > 0 && is_lower(options[k - 1], options[k])) continue;
      if (k + 1 < options.size() && is_lower(options[k + 1], options[k]))
        continue;
      dips.insert(
          std::upper_bound(dips.begin(), dips.end(), options[k], is_lower),
          options[k]);
    }
    dips.resize(std::min(dips.size(), kFollowedUp));
    return dips;
  }

  Stepped fits_;
  const System* system_;
  const Reports* reports_;  // of the first series
  double
      day_;  // dates are whole days, or whole reports where those are shorter
  double delay_;
};

// Years of waves leave smooth residuals that no few changes remove, and that
// could pass for very persistent noise. But noise is taken to be at most an
// AR(1) with a correlation of 0.9, whose long-run variance is
// (1 + rho) / (1 - rho)^2 times half that of its differences.
double most_inflation(const Likelihood& likelihood, const Values& mean) {
  constexpr double kRho = 0.9;
  const Reports& reports = likelihood.reports()[0];
  const double scale = reports.is_count() ? 1 : likelihood.variance(0, 0, 1);
  double squares = 0;
  double previous = 0;
  for (std::size_t i = 0; i < mean.size(); ++i) {
    const double loss = loss_of(reports.family, reports.dispersion_of(i),
                                reports.y[i], mean[i]);
    const double residual = std::copysign(
        std::sqrt(std::max(2 * loss / scale, 0.0)), reports.y[i] - mean[i]);
    if (i > 0) squares += square(residual - previous);
    previous = residual;
  }
  const double local = squares / 2 / (count(mean) - 1);
  return std::max(local * (1 + kRho) / square(1 - kRho), 1.0);
}

// The most by which the noise inflates the variance of a step in transmission.
// A change is judged far out in the tail, so that is where the inflation is.
double inflation_of(const Placer& placer, const Steps& steps) {
  constexpr double kLevel = 0.995;
  return placer.fits().with_likelihood(
      steps.dates, [&](Likelihood& likelihood) {
        const System& system = likelihood.problem().system;
        Point point = point_at(coordinates_of(system, steps.theta));
        likelihood.linearise(point, kFine);
        if (!(point.loss < kInfinity)) return kInfinity;
        const Sandwich sandwich(likelihood, point, kLevel);
        double most = 0;
        for (int k = 0; k < count(steps.dates); ++k) {
          Values step(system.size());
          for (const int side : {0, 1}) {
            const int place = system.coordinate_of(placer.row_after(k + side));
            if (place != kNone) step[place] = 2 * side - 1;
          }
          const double cutoff = sandwich.spread(step).cutoff(kLevel);
          most = std::fmax(most, square(cutoff / normal_half_width(kLevel)));
        }
        return std::min(most, most_inflation(likelihood, sandwich.mean(0)));
      });
}

// The fall in deviance under the richer fit's noise, in units of what that
// noise alone would give.
double evidence(const Placer& placer, const Steps& simpler,
                const Steps& richer) {
  const Stepped& fits = placer.fits();
  std::vector<Values> guesses{simpler.theta};
  const Steps rough =
      fits.explore(simpler.dates, guesses, Breadth::kThorough, Care::kPooled);
  if (rough.found()) guesses.push_back(rough.theta);
  const double gain =
      fits.explore(simpler.dates, guesses, Breadth::kGuesses, Care::kCompare)
          .loss -
      richer.loss;
  return gain > 0.5 ? 2 * gain / inflation_of(placer, richer) : 0;
}

}  // namespace

Steps find_changes(const Likelihood& likelihood, const Values& x, int most) {
  const System& system = likelihood.problem().system;
  const int reports = likelihood.first_row(count(likelihood.reports()));
  // As in the Bayesian information criterion, with the date counted twice
  // because it is the best of many.
  const double cost = 3 * std::log(reports);
  const int room = reports - (likelihood.reports()[0].has_weekday ? 7 : 1) -
                   count(system.parameters) - 3;
  Placer placer(likelihood);
  Steps kept{{}, system.theta(x), 0};
  Steps latest = kept;
  // One change may explain little until a second joins it, so look past one
  // failure.
  for (int failures = 0;
       failures < 2 && count(latest.dates) < std::min(most, room);) {
    const Option option = placer.best_change(latest, {});
    if (!option.fit.found()) break;
    latest = placer.settle(option.fit, latest.dates);
    if (!latest.found()) break;
    const int added = count(latest.dates) - count(kept.dates);
    if (evidence(placer, kept, latest) > cost * added) {
      kept = latest;
      failures = 0;
    } else {
      ++failures;
    }
  }
  return kept;
}

}  // namespace sirpars::flows

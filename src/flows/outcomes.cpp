#include "flows/outcomes.h"

#include <deque>
#include <memory>

#include "flows/solver.h"
#include "flows/threshold.h"
#include "number/summaries.h"

namespace sirpars::flows {
namespace {

// An epidemic is followed for at most 2^this times as long as the data.
constexpr int kPeakDoublings = 5;
constexpr int kFinalDoublings = 9;

Schedule state_schedule(const System& system, const Values& times) {
  std::vector<Reading> readings(system.states());
  for (int c = 0; c < system.states(); ++c)
    readings[c] = {true, {c}, times, times};
  return Schedule(readings);
}

bool is_peak(const Term& term) {
  return term.kind == Term::Kind::kPeakTime ||
         term.kind == Term::Kind::kPeakSize;
}

// What a term reads, over `times` its own span. A final size is read as the
// first infected, and the two halves of the span.
Schedule schedule_for(const System& system, const Term& term, int times) {
  Reading reading = term.reading;
  if (term.kind == Term::Kind::kReport) return Schedule({reading});
  if (term.kind == Term::Kind::kFinalSize) {
    const double end = times * reading.to.back();
    const double start = system.origin == kNone ? 0 : -1e9;
    reading.from = {start, end};
    reading.to = {end, 2 * end};
    return Schedule({{true, term.members, {start}, {start}}, reading});
  }
  if (!is_peak(term)) return state_schedule(system, reading.to);
  const double step = reading.to[1] - reading.to[0];
  while (count(reading.to) < times * count(term.reading.to)) {
    reading.from.push_back(reading.to.back());
    reading.to.push_back(reading.to[0] + step * count(reading.to));
  }
  return Schedule({reading});
}

// Must the epidemic be followed further?
bool is_unfinished(const Term& term, const Values& mean, int doublings) {
  if (term.kind == Term::Kind::kFinalSize) {
    return doublings < kFinalDoublings && mean[2] > 1e-4 * mean[1];
  }
  return is_peak(term) && doublings < kPeakDoublings &&
         mean.back() > mean[mean.size() - 2];
}

// The peak of the parabola through the highest report and its neighbours.
double peak(const Term& term, const Values& mean) {
  const int top = static_cast<int>(std::max_element(mean.begin(), mean.end()) -
                                   mean.begin());
  const Values& to = term.reading.to;
  const auto [offset, height] =
      top > 0 && top + 1 < count(mean)
          ? vertex(mean[top - 1], mean[top], mean[top + 1])
          : Vertex<double>{0, mean[top]};
  const double step = to[1] - to[0];
  if (term.kind == Term::Kind::kPeakSize) {
    return term.reading.level ? height : height / step;
  }
  return to[0] + step * (top + offset - (term.reading.level ? 0 : 0.5));
}

double threshold_at(const System& system, const Values& theta,
                    const Values& state, double time, bool growth) {
  const Threshold threshold(system, theta, state, time);
  return growth ? threshold.growth() : threshold.reproduction();
}

double path_value(const System& system, const Term& term, const Values& x,
                  const Values& mean) {
  if (term.kind == Term::Kind::kReport) return std::max(mean[0], 1e-290);
  if (term.kind == Term::Kind::kFinalSize) return mean[0] + mean[1] + mean[2];
  if (is_peak(term)) return peak(term, mean);
  return threshold_at(system, system.theta(x), mean, term.reading.to[0],
                      term.kind == Term::Kind::kGrowthAt);
}

}  // namespace

// The path is solved once, and then moved along its exact slopes.
Quantity path_quantity(const System& system, const Term& term) {
  const auto schedules = std::make_shared<std::deque<Schedule>>();
  return [&system, term, schedules](const Values& x, Values* gradient) {
    Solution path;
    for (int k = 0;; ++k) {
      if (k == count(*schedules)) {
        schedules->push_back(schedule_for(system, term, 1 << k));
      }
      path = solve(system, (*schedules)[k], x, kFine, gradient != nullptr);
      if (path.fault || !is_unfinished(term, path.mean, k)) break;
    }
    const auto moved = [&](const Values& near) {
      Values mean = path.mean;
      for (int k = 0; k < path.slope.columns(); ++k) {
        if (near[k] == x[k]) continue;
        for (int i = 0; i < count(mean); ++i) {
          mean[i] += path.slope[i][k] * (near[k] - x[k]);
        }
      }
      return path.fault
                 ? NAN
                 : term.scale.coordinate(path_value(system, term, near, mean));
    };
    return with_gradient(moved, x, gradient);
  };
}

Values threshold_curve(const System& system, const Values& x,
                       const Values& times, bool growth) {
  const Solution path = solve(system, state_schedule(system, times), x, kExact);
  const Values theta = system.theta(x);
  Values out(times.size(), NAN);
  Values state(system.states());
  for (int i = 0; i < count(times) && !path.fault; ++i) {
    for (int c = 0; c < count(state); ++c) {
      state[c] = path.mean[c * times.size() + i];
    }
    out[i] = threshold_at(system, theta, state, times[i], growth);
  }
  return out;
}

}  // namespace sirpars::flows

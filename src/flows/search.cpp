#include "flows/search.h"

#include "flows/starts.h"
#include "parallel/parallel.h"

namespace sirpars::flows {
namespace {

// In each round, the best draws of so many kinds, and so many variations on the
// best optimum, take a heat's steps. The finalists go on to their optima.
constexpr int kRunners = 7;
constexpr int kVariations = 5;
constexpr int kHeat = 7;
constexpr int kFinalists = 3;

constexpr int kMostOptima = 5;
constexpr int kMostOthers = 25;

// Insertion keeps ties in order on every system.
void sort_by_total(std::vector<Optimum>& optima) {
  std::vector<Optimum> sorted;
  for (Optimum& one : optima) {
    if (!(one.total < kInfinity)) continue;
    auto place = sorted.begin();
    while (place != sorted.end() && place->total <= one.total) ++place;
    sorted.insert(place, std::move(one));
  }
  optima = std::move(sorted);
}

class Search {
 public:
  Search(Likelihood& likelihood, const Objective& objective)
      : likelihood_(likelihood),
        objective_(objective),
        starts_(likelihood, objective.box),
        size_(count(objective.box.lower)) {}

  void try_known(const std::vector<Values>& known) {
    std::vector<Optimum> runners;
    for (Values x : known) {
      objective_.box.clamp(x);
      runners.push_back(enter(likelihood_.evaluate(x, {}, kCoarse)));
    }
    for (const Values& guess : likelihood_.problem().guesses) {
      runners.push_back(best_of(starts_.kinds(), [&](int kind) {
        return starts_.complete(guess, kind);
      }));
    }
    race(std::move(runners));
  }

  void explore() {
    const int most = 4 * std::min(size_, 6);
    for (int round = 0; round < most; ++round) {
      double before = kInfinity;
      if (!optima_.empty()) before = optima_[0].total;
      starts_.set_bold(round % 2 == 1);
      race(new_runners(round));
      // Hundreds of starts without one path show that the model has none.
      if (optima_.empty() && round > 1) return;
      if (optima_.empty()) continue;
      const bool better = optima_[0].total < before - 0.05 * unit(optima_[0]);
      if (better || round == 0) update_noise();
      if ((round == 0 || !better) && has_looked_enough()) return;
    }
  }

  Estimate finish() {
    Estimate out;
    out.best.obstacle = usual_fault();
    if (optima_.empty()) return out;
    const Values x = choose_optimum();
    if (x.empty()) {
      out.best.obstacle = faults_.empty() ? Fault() : faults_.back();
      return out;
    }
    out.best = polish(likelihood_, objective_, first_cycle(x));
    for (const Optimum& one : optima_) out.others.push_back(one.point.x);
    // What dropped out of a race may still lie within an interval.
    const double near = out.best.total + 30 * unit(out.best);
    for (Values& other : dropped_) {
      if (count(out.others) >= kMostOthers) break;
      if (total_at(other, kCoarse) < near)
        out.others.push_back(std::move(other));
    }
    return out;
  }

 private:
  double unit(const Optimum& one) const { return likelihood_.unit(one.point); }

  double total_at(const Values& x, double tolerance) const {
    return objective_.total(likelihood_.evaluate(x, {}, tolerance));
  }

  bool are_level(const Optimum& a, const Optimum& b) const {
    return std::abs(a.total - b.total) < 0.03 * unit(a);
  }

  // After n descents that end at w optima, a share w (w + 1) / (n (n - 1)) of
  // starts is expected to lead elsewhere (Boender and Rinnooy Kan, 1987). Less
  // is left to chance where the best fit is rough, or on a bound.
  bool has_looked_enough() const {
    if (optima_.empty()) return false;
    bool rough = unit(optima_[0]) > 3;
    for (const Reports& series : likelihood_.reports())
      rough = rough || series.dispersion > 0.1;
    const Box& box = objective_.box;
    for (int k = 0; k < size_; ++k) {
      const double x = optima_[0].point.x[k];
      rough = rough || (x <= box.lower[k]) != (x >= box.upper[k]);
    }
    return kinds_ * (kinds_ + 1) <
           (rough ? 0.007 : 0.06) * descents_ * (descents_ - 1);
  }

  // Optima that are close are each polished under their own noise. The
  // likelihood is left with the winner's.
  Values choose_optimum() {
    const double close = optima_[0].total + unit(optima_[0]);
    if (count(optima_) == 1 || optima_[1].total > close) {
      if (total_at(optima_[0].point.x, kFine) < kInfinity)
        return optima_[0].point.x;
    }
    const Likelihood::State common = likelihood_.state();
    Likelihood::State chosen = common;
    Values best;
    double least = kInfinity;
    for (const Optimum& one : optima_) {
      if (one.total > close && !best.empty()) break;
      likelihood_.restore(common);
      const Optimum end = polish(likelihood_, objective_, one.point.x, 3);
      if (!(end.total < kInfinity)) {
        faults_.push_back(end.obstacle);
        continue;
      }
      const double score = end.total - end.point.loss -
                           likelihood_.log_likelihood_at(end.point.x);
      if (!(score < least)) continue;
      least = score;
      best = end.point.x;
      chosen = likelihood_.state();
    }
    likelihood_.restore(chosen);
    return best;
  }

  // A phase is moved into its first cycle, unless that changes the fit.
  Values first_cycle(const Values& x) const {
    Values middle = objective_.box.lower;
    for (int k = 0; k < size_; ++k)
      middle[k] = (middle[k] + objective_.box.upper[k]) / 2;
    const Values moved = likelihood_.problem().system.in_phase(x, middle);
    return moved == x || total_at(moved, kFine) > total_at(x, kFine) + 1e-3
               ? x
               : moved;
  }

  Optimum enter(Point point) {
    if (point.fault) faults_.push_back(point.fault);
    const double total = objective_.total(point);
    return {std::move(point), total, false, {}};
  }

  Optimum best_of(int draws, const std::function<Point(int)>& draw) {
    Optimum best;
    check_interrupt();
    for (int k = 0; k < draws; ++k) {
      Optimum next = enter(draw(k));
      if (next.total < best.total) best = std::move(next);
    }
    return best;
  }

  std::vector<Optimum> new_runners(int round) {
    const int draws = std::min(size_ + 2, 12);
    std::vector<Optimum> runners;
    runners.reserve(starts_.kinds());
    for (int kind = 0; kind < starts_.kinds(); ++kind) {
      runners.push_back(
          best_of(draws, [&](int) { return starts_.draw(kind); }));
    }
    sort_by_total(runners);
    runners.resize(std::min(count(runners), kRunners));
    for (int k = 0; round > 0 && !optima_.empty() && k < kVariations; ++k) {
      runners.push_back(
          best_of(2, [&](int) { return starts_.vary(optima_[0].point.x); }));
    }
    return runners;
  }

  void advance(std::vector<Optimum>& runners, int steps) const {
    // The loss of a start says nothing of the loss at its optimum.
    const double gain = 5e-3 * (optima_.empty() ? 1 : unit(optima_[0]));
    for (Optimum& one : runners) {
      if (one.converged) continue;
      one = descend(objective_, std::move(one.point), {kCoarse, gain, steps});
    }
    sort_by_total(runners);
  }

  void race(std::vector<Optimum> runners) {
    sort_by_total(runners);
    advance(runners, kHeat);
    while (count(runners) > kFinalists) {
      if (are_level(runners[0], runners.back())) ++descents_;
      dropped_.push_back(std::move(runners.back().point.x));
      runners.pop_back();
    }
    advance(runners, 50);
    descents_ += count(runners);
    for (Optimum& one : runners) {
      const auto level = [&](const Optimum& known) {
        return are_level(known, one);
      };
      if (std::none_of(optima_.begin(), optima_.end(), level)) ++kinds_;
      optima_.push_back(std::move(one));
    }
    keep_distinct();
  }

  // Those on one flat ridge count as one.
  bool are_alike(const Optimum& better, const Optimum& other) const {
    for (int k = 0; k < size_; ++k) {
      const double gap = std::abs(other.point.x[k] - better.point.x[k]);
      if (gap > 0.5 * objective_.box.reach[k])
        return other.total - better.total < 0.003 * unit(better);
    }
    return true;
  }

  void keep_distinct() {
    sort_by_total(optima_);
    std::vector<Optimum> kept;
    for (Optimum& one : optima_) {
      const auto alike = [&](const Optimum& better) {
        return are_alike(better, one);
      };
      if (count(kept) < kMostOptima &&
          std::none_of(kept.begin(), kept.end(), alike)) {
        kept.push_back(std::move(one));
      }
    }
    optima_ = std::move(kept);
  }

  // Which optimum is best depends on the noise, so all are found again.
  void update_noise() {
    for (int round = 0; round < 3 && !optima_.empty(); ++round) {
      const double change = likelihood_.update_noise(optima_[0].point.x);
      if (change == 0) return;
      std::vector<Optimum> runners;
      runners.swap(optima_);
      for (Optimum& one : runners)
        one = {point_at(one.point.x), one.total, false, {}};
      advance(runners, 20);
      optima_ = std::move(runners);
      keep_distinct();
      if (change < 0.5) return;
    }
  }

  Fault usual_fault() const {
    Fault usual;
    int most = 0;
    for (int k = 0; k < std::min(count(faults_), 50); ++k) {
      int alike = 0;
      for (const Fault& other : faults_) {
        if (other.kind == faults_[k].kind && other.index == faults_[k].index)
          ++alike;
      }
      if (alike > most) usual = faults_[k];
      most = std::max(most, alike);
    }
    return usual;
  }

  Likelihood& likelihood_;
  const Objective& objective_;
  Starts starts_;
  int size_;
  int descents_ = 0;
  int kinds_ = 0;  // of optimum, told apart by their losses
  std::vector<Optimum> optima_;
  std::vector<Values> dropped_;
  std::vector<Fault> faults_;
};

}  // namespace

Estimate search(Likelihood& likelihood, const Objective& objective,
                const std::vector<Values>& known, bool own_starts) {
  Search search(likelihood, objective);
  search.try_known(known);
  if (own_starts) search.explore();
  return search.finish();
}

Optimum polish(Likelihood& likelihood, const Objective& objective,
               const Values& x, int rounds) {
  Optimum best{likelihood.evaluate(x, {}, kFine), kInfinity, false, {}};
  best.obstacle = best.point.fault;
  for (int round = 0; round < rounds && best.point.loss < kInfinity; ++round) {
    const double change = likelihood.update_noise(best.point.x);
    Point start = point_at(best.point.x);
    likelihood.linearise(start, kFine);
    const double gain = std::min(1e-5 * likelihood.unit(start), 1e-3);
    best = descend(objective, std::move(start),
                   {kFine, gain, round < 2 ? 150 : 20});
    if (change < 1e-4) break;
  }
  // Along a level ridge the steps can run out with nothing left to gain.
  if (!best.converged && best.total < kInfinity) {
    const double gain = 1e-2 * likelihood.unit(best.point);
    best.converged = descend(objective, best.point, {kFine, gain, 1}).converged;
  }
  return best;
}

}  // namespace sirpars::flows

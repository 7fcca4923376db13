#include "flows/descent.h"

#include "parallel/parallel.h"

namespace sirpars::flows {
namespace {

// A damped Newton step within the box. A coordinate that would leave is put on
// its bound, and the others are solved for again.
class Step {
 public:
  Step(const Box& box, const Values& x, const Quadratic& model, double damping)
      : move(x.size()) {
    free_.reserve(x.size());
    for (int k = 0; k < count(x); ++k) {
      const bool pressed = (x[k] <= box.lower[k] && model.gradient[k] >= 0) ||
                           (x[k] >= box.upper[k] && model.gradient[k] <= 0);
      if (!pressed) free_.push_back(k);
    }
    do {
      solve_free(box, model, damping);
    } while (stop_at_bound(box, x));
    gain =
        -dot(model.gradient, move) - model.curvature.quadratic_form(move) / 2;
    for (int k = 0; k < count(x); ++k) {
      stretch = std::max(stretch, std::abs(move[k]) / box.reach[k]);
    }
  }

  // Adds to `x` the step that answers another gradient, and returns its gain.
  double answer(const Values& gradient, Values& x) const {
    Values part(free_.size());
    for (int j = 0; j < count(part); ++j) part[j] = gradient[free_[j]];
    factors_.whiten_in_place(part.data());
    const double fall = dot(part, part) / 2;
    part = factors_.colour(std::move(part));
    for (int j = 0; j < count(part); ++j) x[free_[j]] -= part[j];
    return fall;
  }

  Values move;
  double gain = 0;     // as the model predicts
  double stretch = 0;  // the longest move, in reaches

 private:
  void solve_free(const Box& box, const Quadratic& model, double damping) {
    const int size = count(free_);
    Table matrix(size, size);
    Values gradient = model.gradient;
    for (const int k : free_) move[k] = 0;
    for (int j = 0; j < size; ++j) {
      const int row = free_[j];
      for (int k = 0; k <= j; ++k)
        matrix[j][k] = model.curvature[row][free_[k]];
      matrix[j][j] += damping / square(box.reach[row]);
      for (int k = 0; k < count(move); ++k) {
        gradient[row] += model.curvature.symmetric(row, k) * move[k];
      }
    }
    factors_ = Cholesky(std::move(matrix));
    answer(gradient, move);
  }

  // Holds the coordinate that meets its bound first, if any does.
  bool stop_at_bound(const Box& box, const Values& x) {
    auto first = free_.end();
    double share = 1;
    double room = 0;
    for (auto k = free_.begin(); k != free_.end(); ++k) {
      const double gap = (move[*k] > 0 ? box.upper : box.lower)[*k] - x[*k];
      if (move[*k] == 0 || !(gap / move[*k] < share)) continue;
      share = gap / move[*k];
      room = gap;
      first = k;
    }
    if (first == free_.end()) return false;
    move[*first] = room;
    free_.erase(first);
    return true;
  }

  Indices free_;
  Cholesky factors_;
};

// A point with its penalties.
struct Trial {
  Point point;
  Values values;
  double total;
};

class Descent {
 public:
  Descent(const Objective& objective, Point start, const Effort& effort)
      : objective_(objective),
        effort_(effort),
        point_(std::move(start)),
        model_(objective, point_),
        damping_(100 * effort.gain) {}

  Optimum run() {
    bool converged = false;
    for (int steps = 0; steps < effort_.steps && model_.total < kInfinity;
         ++steps) {
      if (steps % 8 == 7) check_interrupt();
      converged = promise(effort_.gain) < effort_.gain;
      if (converged) break;
      if (advance()) continue;
      // Nothing was gained. That is the solver's own error only if little was
      // to be had.
      converged = promise(1) < std::max(30 * effort_.gain, 0.01);
      break;
    }
    return {std::move(point_), model_.total, converged, obstacle_};
  }

 private:
  double promise(double damping) const {
    return std::abs(Step(objective_.box, point_.x, model_, damping).gain);
  }

  // Raises the damping until a step lowers the loss. False if none does.
  bool advance() {
    obstacle_ = {};
    for (int attempt = 0; attempt < 60; ++attempt, damping_ *= 4) {
      const Step step(objective_.box, point_.x, model_, damping_);
      if (!(step.stretch <= 1 && step.gain > 0)) continue;
      Trial trial = follow(step);
      const double ratio = (model_.total - trial.total) / step.gain;
      if (ratio > 0.02) {
        damping_ *= ratio > 0.7 ? 0.15 : ratio > 0.3 ? 0.7 : 3;
        damping_ = std::max(damping_, 0.1 * effort_.gain);
        point_ = std::move(trial.point);
        objective_.surface->linearise(point_, effort_.tolerance);
        model_ = Quadratic(objective_, point_);
        return true;
      }
      if (trial.point.fault) obstacle_ = trial.point.fault;
      if (step.gain < 0.1 * effort_.gain) break;
    }
    return false;
  }

  // Optima lie along narrow, curved ridges, which a straight step soon leaves.
  // A second-order correction brings the reports back to what the linear model
  // promised, with no new derivatives (Fletcher, 1982).
  Trial follow(const Step& step) const {
    Values x = point_.x;
    add_scaled(x.data(), 1, step.move.data(), count(x));
    Trial best = evaluate(x);
    for (int round = 0; round < 3; ++round) {
      if (!(best.total < kInfinity) ||
          model_.total - best.total > 0.7 * step.gain) {
        break;
      }
      x = best.point.x;
      const double hope = step.answer(departure(best, step.move), x);
      if (hope < 0.3 * (best.total - model_.total + step.gain)) break;
      Trial next = evaluate(x);
      if (!(next.total < best.total)) break;
      const bool slow = best.total - next.total <
                        0.3 * (best.total - model_.total + step.gain);
      best = std::move(next);
      if (slow) break;
    }
    return best;
  }

  // J' W (the response at the trial, less its linear prediction).
  Values departure(const Trial& trial, const Values& move) const {
    const int size = count(move);
    Values out(size);
    const auto add = [&](double change, double weight, const double* slope) {
      add_scaled(out.data(), weight * (change - dot(slope, move.data(), size)),
                 slope, size);
    };
    for (int i = 0; i < count(point_.response); ++i) {
      add(trial.point.response[i] - point_.response[i], point_.weight[i],
          point_.slope[i]);
    }
    for (int j = 0; j < count(trial.values); ++j) {
      add(trial.values[j] - model_.values[j],
          1 / square(objective_.penalties[j].sd), model_.slopes[j].data());
    }
    return out;
  }

  Trial evaluate(Values x) const {
    objective_.box.clamp(x);
    Trial trial{
        objective_.surface->evaluate(x, point_, effort_.tolerance), {}, 0};
    trial.total = trial.point.loss;
    for (const Penalty& penalty : objective_.penalties) {
      trial.values.push_back(penalty.quantity(x, nullptr));
      trial.total +=
          square((trial.values.back() - penalty.centre) / penalty.sd) / 2;
    }
    return trial;
  }

  const Objective& objective_;
  const Effort& effort_;
  Point point_;
  Quadratic model_;
  double damping_;
  Fault obstacle_;
};

}  // namespace

double Objective::total(const Point& point) const {
  double sum = point.loss;
  for (const Penalty& one : penalties) {
    sum += square((one.quantity(point.x, nullptr) - one.centre) / one.sd) / 2;
  }
  return std::fmin(sum, kInfinity);  // in place of NaN
}

Quadratic::Quadratic(const Objective& objective, const Point& point)
    : total(point.loss), gradient(point.gradient), curvature(point.curvature) {
  if (!(total < kInfinity)) return;
  for (const Penalty& penalty : objective.penalties) {
    Values& slope = slopes.emplace_back();
    values.push_back(penalty.quantity(point.x, &slope));
    const double z = (values.back() - penalty.centre) / penalty.sd;
    total += z * z / 2;
    add_scaled(gradient.data(), z / penalty.sd, slope.data(), count(slope));
    curvature.add_square(1 / square(penalty.sd), slope.data());
  }
  if (!std::isfinite(total + dot(gradient, gradient))) total = kInfinity;
}

Optimum descend(const Objective& objective, Point start, const Effort& effort) {
  if (start.gradient.empty()) {
    objective.box.clamp(start.x);
    objective.surface->linearise(start, effort.tolerance);
  }
  return Descent(objective, std::move(start), effort).run();
}

}  // namespace sirpars::flows

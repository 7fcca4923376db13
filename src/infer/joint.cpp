#include "infer/joint.h"

#include "parallel/parallel.h"

namespace sirpars::flows {
namespace {

Reduced reduce(const Table& curvature, const Values& gradient, const Values& x,
               const Box& box, const Indices& shared) {
  const int size = count(x);
  Table own(size, size);
  std::vector<bool> moves(size);
  for (int j = 0; j < size; ++j) {
    moves[j] = x[j] > box.lower[j] && x[j] < box.upper[j] &&
               std::count(shared.begin(), shared.end(), j) == 0;
    for (int k = 0; k <= j; ++k)
      own[j][k] = moves[j] && moves[k] ? curvature[j][k] : 0;
    own[j][j] += 1e-4 / (box.reach[j] * box.reach[j]);
  }
  const Cholesky factors(std::move(own));
  Reduced out{{}, Table(count(shared), count(shared)), {}};
  for (const int s : shared) {
    Values cross(size);
    for (int j = 0; j < size; ++j)
      cross[j] = moves[j] ? -curvature.symmetric(j, s) : 0;
    Values& follow = out.follow.emplace_back(factors.solve(cross));
    follow[s] = 1;
    const int row = count(out.gradient);
    out.gradient.push_back(dot(gradient, follow));
    for (int k = 0; k <= row; ++k) {
      for (int i = 0; i < size; ++i) {
        for (int j = 0; j < size; ++j) {
          out.curvature[row][k] +=
              follow[i] * curvature.symmetric(i, j) * out.follow[k][j];
        }
      }
    }
  }
  return out;
}

// Without what is held for each report, which many groups would multiply.
Point slimmed(Point point) {
  point.slope = {};
  point.response = Values();
  point.weight = Values();
  return point;
}

}  // namespace

Joint::Joint(std::vector<Job*> jobs, const Indices& parameters, int threads)
    : jobs_(std::move(jobs)), threads_(threads), objective_{this, {}, {}} {
  const Problem& first = jobs_[0]->problem;
  for (const int p : parameters)
    shared_.push_back(first.system.coordinate_of(p));
  const Box box = first.system.box();
  objective_.box = {pick(box.lower), pick(box.upper), pick(box.reach), {}};
  for (const int k : shared_) objective_.box.kinds.push_back(box.kinds[k]);
  for (const Prior& prior : first.priors) {
    if (is_common(prior.term)) {
      objective_.penalties.push_back(
          {common(prior.term), prior.centre, prior.sd});
    }
  }
  // A prior on what is shared counts once, and not once for each group.
  for (const Job* job : jobs_) {
    Objective& own = own_.emplace_back(job->likelihood.objective());
    for (int j = count(first.priors) - 1; j >= 0; --j) {
      if (is_common(first.priors[j].term))
        own.penalties.erase(own.penalties.begin() + j);
    }
  }
}

Point Joint::evaluate(const Values& x, const Point& near,
                      double tolerance) const {
  auto parts = std::make_shared<std::vector<Point>>(jobs_.size());
  Values totals(jobs_.size());
  each([&](int g) {
    const Point& before =
        near.parts ? (*near.parts)[g] : jobs_[g]->estimate.best.point;
    const double gain =
        5e-5 * jobs_[g]->likelihood.unit(before) / std::sqrt(jobs_.size());
    const Objective objective = held_at(g, x);
    Optimum own = descend(objective, point_at(predict(g, before, x)),
                          {tolerance, gain, 60});
    if (!own.converged) {
      Optimum again =
          descend(objective, point_at(before.x), {tolerance, gain, 60});
      if (again.total < own.total) own = std::move(again);
    }
    totals[g] = own.total;
    (*parts)[g] = slimmed(std::move(own.point));
  });
  Point point = point_at(x);
  point.loss = dot(totals, Values(totals.size(), 1));
  point.parts = std::move(parts);
  return point;
}

void Joint::linearise(Point& point, double tolerance) const {
  if (!point.parts) point = evaluate(point.x, {}, tolerance);
  point.gradient.assign(shared_.size(), 0);
  point.curvature = Table(count(shared_), count(shared_));
  for (int g = 0; g < count(jobs_) && point.loss < kInfinity; ++g) {
    const Reduced one = reduced(g, (*point.parts)[g]);
    add_scaled(point.gradient.data(), 1, one.gradient.data(), count(shared_));
    point.curvature.add(one.curvature);
  }
}

// Starts from the best of three quantiles of the groups' own estimates, and
// searches every group afresh until none finds a better optimum.
Optimum Joint::fit() {
  Values x = best_start();
  for (int round = 0; round < 5; ++round) {
    const double gained = search_groups(x);
    if (round > 0 && gained < 0.05 && settled_) break;
    x = settle(x);
  }
  Point best = point_at(x);
  linearise(best, kFine);
  const double total = objective_.total(best);
  return {std::move(best), total, settled_, {}};
}

void Joint::each(const std::function<void(int)>& task) const {
  parallel_for(jobs_.size(), threads_,
               [&](std::size_t g) { task(static_cast<int>(g)); });
}

Values Joint::pick(const Values& all) const {
  Values out;
  for (const int k : shared_) out.push_back(all[k]);
  return out;
}

Values Joint::place(const Values& some, Values all) const {
  for (int k = 0; k < count(shared_); ++k) all[shared_[k]] = some[k];
  return all;
}

bool Joint::is_common(const Term& term) const {
  std::vector<bool> moves = dependence(jobs_[0]->problem.system, term);
  const bool held = std::count(moves.begin(), moves.end(), true) == 0;
  for (const int k : shared_) moves[k] = false;
  return !held && std::count(moves.begin(), moves.end(), true) == 0;
}

Quantity Joint::common(const Term& term) const {
  return [this, whole = quantity_of(jobs_[0]->problem.system, term),
          rest = jobs_[0]->x()](const Values& x, Values* gradient) {
    const double value = whole(place(x, rest), gradient);
    if (gradient != nullptr) *gradient = pick(*gradient);
    return value;
  };
}

Objective Joint::held_at(int g, const Values& x) const {
  Objective out = own_[g];
  out.box.lower = place(x, out.box.lower);
  out.box.upper = place(x, out.box.upper);
  return out;
}

Reduced Joint::reduced(int g, const Point& point) const {
  const Quadratic model(own_[g], point);
  return reduce(model.curvature, model.gradient, point.x, own_[g].box, shared_);
}

Values Joint::predict(int g, const Point& before, const Values& x) const {
  Values out = before.x;
  const Reduced model = reduced(g, before);
  for (int k = 0; k < count(x); ++k) {
    add_scaled(out.data(), x[k] - before.x[shared_[k]], model.follow[k].data(),
               count(out));
  }
  return out;
}

// Returns what the groups' losses fell by, in their own units.
double Joint::search_groups(const Values& x) {
  Values gains(jobs_.size());
  each([&](int g) {
    Job& job = *jobs_[g];
    const Objective objective = held_at(g, x);
    const Values before = place(x, job.x());
    Estimate found = best_fit(job.likelihood, objective, {before});
    if (!(found.best.total < kInfinity)) return;
    gains[g] = (objective.total(job.likelihood.evaluate(before, {}, kFine)) -
                found.best.total) /
               job.likelihood.unit(found.best.point);
    job.estimate = std::move(found);
  });
  return dot(gains, Values(gains.size(), 1));
}

// The groups are judged under the noise of their separate fits.
Values Joint::best_start() const {
  Values best;
  double least = kInfinity;
  for (const double quantile : {0.5, 0.2, 0.8}) {
    Values x;
    for (const int k : shared_) {
      Values all;
      for (const Job* job : jobs_) all.push_back(job->x()[k]);
      std::sort(all.begin(), all.end());
      x.push_back(all[static_cast<std::size_t>(quantile * count(all))]);
    }
    objective_.box.clamp(x);
    const double total = objective_.total(evaluate(x, {}, kCoarse));
    if (best.empty() || total < least) best = x;
    least = std::min(least, total);
  }
  return best;
}

// Descends, and estimates the groups' noise, in turn.
Values Joint::settle(Values x) {
  for (int round = 0; round < 20; ++round) {
    const Optimum found = descend(objective_, point_at(x), {kFine, 2e-4, 60});
    settled_ = found.converged;
    if (!(found.total < kInfinity)) break;
    x = found.point.x;
    Values changes(jobs_.size());
    each([&](int g) {
      jobs_[g]->estimate.best.point = (*found.point.parts)[g];
      changes[g] = jobs_[g]->likelihood.update_noise(jobs_[g]->x());
    });
    if (dot(changes, changes) < 1e-4 * count(changes)) break;
  }
  return x;
}

}  // namespace sirpars::flows

#include "infer/inference.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/path.h"
#include "search/starts.h"

namespace sirpars {
namespace {

// The estimate, and then the other local optima, best first.
std::vector<Point> find_optima(Kernel& kernel, const Space& space,
                               const Vector& theta) {
  std::vector<Point> optima{locate(kernel, space, theta)};
  const std::vector<Point> ends =
      descend_from(kernel, space, find_starts(kernel, space, true),
                   {kCoarseStep, 1e-3, 40, Pruning::kFollowers});
  for (const Point& end : ends) {
    const auto same = [&](const Point& known) {
      return std::abs(known.loss - end.loss) < 0.05 * space.unit(known.loss) &&
             std::abs(known.x[kBeta] - end.x[kBeta]) < 0.1 * known.x[kBeta] &&
             std::abs(known.log_population - end.log_population) < 0.3;
    };
    if (std::none_of(optima.begin(), optima.end(), same)) optima.push_back(end);
  }
  std::vector<Point*> others;
  for (std::size_t k = 1; k < optima.size(); ++k) others.push_back(&optima[k]);
  kernel.evaluate(others.data(), others.size(), kFineStep);
  return optima;
}

}  // namespace

Point locate(Kernel& kernel, const Space& space, const Vector& theta) {
  const std::vector<double> mean = expected(space.problem(), theta);
  Point point;
  point.x = space.to_coordinates(theta);
  point.x[kPopulation] =
      std::log(std::accumulate(mean.begin(), mean.end(), 0.0));
  space.clamp(point.x);
  Point* const address = &point;
  kernel.evaluate(&address, 1, kFineStep);
  return point;
}

Inference::Inference(const Problem& problem, const Vector& theta)
    : problem_(problem),
      space_(problem),
      kernel_(make_kernel(problem)),
      optima_(find_optima(*kernel_, space_, theta)),
      best_(*kernel_, space_, optima_[0]) {
  if (const auto point = calmer_point(*kernel_, space_, optima_[0])) {
    calmer_.emplace(*kernel_, space_, *point);
  }
}

const std::deque<Hypothesis>& Inference::faster(double level) {
  if (level != faster_level_) {
    faster_ = faster_hypotheses(*kernel_, base(), level);
    faster_level_ = level;
  }
  return faster_;
}

// The largest among the hypotheses that the data allow.
double Inference::cutoff(const Target& target, double level) {
  double largest = base().cutoff(target, level);
  for (const Hypothesis& other : faster(level)) {
    largest = std::max(largest, other.cutoff(target, level));
  }
  return largest;
}

std::vector<Interval> Inference::intervals(const std::vector<Target>& targets,
                                           double level,
                                           double trusted_cutoff) {
  std::vector<double> cutoffs(targets.size(), trusted_cutoff);
  std::vector<Point> known = optima_;
  if (!(trusted_cutoff > 0)) {
    for (std::size_t k = 0; k < targets.size(); ++k) {
      if (!targets[k].fixed) cutoffs[k] = cutoff(targets[k], level);
    }
    for (const Hypothesis& other : faster(level)) known.push_back(other.point);
  }
  return profile_intervals(*kernel_, space_, known, targets, cutoffs);
}

std::vector<std::array<double, 2>> Inference::profile(const Target& target,
                                                      double level,
                                                      double extent) {
  const double cutoff = this->cutoff(target, level);
  auto curve =
      profile_curve(*kernel_, space_, optima_, target, cutoff * extent);
  for (auto& knot : curve) knot[1] /= cutoff;
  return curve;
}

Matrix Inference::covariance() const {
  const int size = space_.size();
  const Seeder seed = seed_coordinates(space_, optima_[0]);
  Matrix slopes{};
  for (int first = 0; first < size; first += kSlopes) {
    const Jets theta = seed(first);
    for (int k = 0; k < size; ++k) {
      std::copy_n(theta[k].slope, kSlopes, slopes[k].begin() + first);
    }
  }
  Matrix out{};
  for (const int j : problem_.free_parameters()) {
    out[j][j] = best_.sandwich.variance(slopes[j]);
    for (int k = 0; k < j; ++k) {
      if (!problem_.is_free(k)) continue;
      out[j][k] = out[k][j] = best_.sandwich.covariance(slopes[j], slopes[k]);
    }
  }
  return out;
}

// A rival fits within the cutoff, has an R0 - 1 that differs by half or more,
// and is a true optimum: pulled halfway to the estimate, its loss is higher.
std::optional<Vector> Inference::find_rival(double cutoff) const {
  const Point& best = optima_[0];
  const Quantity shape = [](const Point& point) {
    const double beta = point.x[kBeta];
    const double gamma = point.x[kGamma];
    return Measure{gamma / beta, {-gamma / (beta * beta), 1 / beta}};
  };
  const double here = shape(best).value;
  for (std::size_t k = 1; k < optima_.size(); ++k) {
    const Point& other = optima_[k];
    const double gap = shape(other).value - here;
    if (2 * (other.loss - best.loss) > cutoff * cutoff) continue;
    if (std::abs(gap) < 0.15) continue;
    const double notch = 0.02 * cutoff * cutoff;
    Descent between(space_, other.x);
    between.restart(other, {&shape, here + gap / 2, 1e4 * notch / (gap * gap)});
    descend(*kernel_, {&between},
            {kFineStep, 0.01 * notch / space_.unit(best.loss), 40});
    if (between.point().loss > other.loss + notch)
      return space_.to_theta(other);
  }
  return std::nullopt;
}

// Is the curve at the last report surely below its highest point?
bool Inference::peak_seen() const {
  const bool total = problem_.observed == Observed::kTotal;
  const auto height = [&](std::size_t i, int k) {
    const auto at = [&](std::size_t report) {
      return k < 0 ? best_.curve.mean[report] : best_.curve.slope[report][k];
    };
    if (total)
      return (at(i) - at(i - 1)) / (problem_.to[i] - problem_.to[i - 1]);
    const double days =
        problem_.is_flow() ? problem_.to[i] - problem_.from[i] : 1;
    return at(i) / (days * problem_.factor[i]);
  };
  const std::size_t last = problem_.length() - 1;
  std::size_t top = last;
  for (std::size_t i = total ? 1 : 0; i < last; ++i) {
    if (height(i, -1) > height(top, -1)) top = i;
  }
  Vector gradient{};
  for (int k = 0; k < space_.size(); ++k) {
    gradient[k] = height(top, k) - height(last, k);
  }
  const double fall = height(top, -1) - height(last, -1);
  // However uncertain its height, a wave that has halved has passed its peak.
  return fall > height(last, -1) ||
         fall > 2 * std::sqrt(best_.sandwich.covariance(gradient, gradient));
}

Assessment Inference::assess(double level) {
  const std::vector<Target> targets = parameter_targets(problem_);
  Assessment out;
  out.intervals = intervals(targets, level);
  for (const Target& target : targets) {
    const Measure at = best_.measure_of(target);
    const double h = 1e-6 * target.first_step;
    const double stretch =
        (target.back(at.value + h) - target.back(at.value)) / h;
    const double sd = std::sqrt(best_.sandwich.variance(at.gradient));
    out.errors.push_back(target.fixed ? 0 : sd * stretch);
  }
  out.covariance = covariance();
  for (int k = 0; k < space_.size(); ++k) {
    out.on_bound.push_back(space_.is_on_bound(optima_[0], k));
  }
  const Target& r0 = targets[space_.size()];
  if (!r0.fixed) out.rival = find_rival(cutoff(r0, level));
  out.peak_seen = peak_seen();
  out.misfit = find_misfit(problem_, best_.curve);
  out.correlated_probability = best_.sandwich.correlated_probability();
  return out;
}

}  // namespace sirpars

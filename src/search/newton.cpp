#include "search/newton.h"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "parallel/parallel.h"

namespace sirpars {
namespace {

constexpr std::array<int, 3> kMoved{kBeta, kGamma, kSeed};
constexpr double kSettled = 1e-7;

struct System {
  Eigen::Vector3d gradient;
  Eigen::Matrix3d hessian;
};

// Derivatives with i0 in units of itself, and gamma as its log odds if asked.
System system_at(const Problem& problem, const Vector& theta,
                 const Criterion& at, const NewtonSettings& settings) {
  const double gamma = theta[kGamma];
  const Eigen::Vector3d scale(1, settings.logit ? gamma * (1 - gamma) : 1,
                              theta[kSeed]);
  Eigen::Vector3d hessian_scale = scale;
  Matrix hessian = at.hessian;
  if (settings.gauss_newton) {
    hessian = information(problem, linearise(problem, seed_parameters(theta)));
    hessian_scale(2) = 1;
  }
  System system;
  for (int j = 0; j < 3; ++j) {
    system.gradient(j) = at.gradient[kMoved[j]] * scale(j);
    for (int k = 0; k < 3; ++k) {
      system.hessian(j, k) =
          hessian[kMoved[j]][kMoved[k]] * hessian_scale(j) * hessian_scale(k);
    }
  }
  if (settings.logit && !settings.gauss_newton) {
    system.hessian(1, 1) += system.gradient(1) * (1 - 2 * gamma);
  }
  return system;
}

Vector moved(Vector theta, const Eigen::Vector3d& step, bool logit) {
  double& gamma = theta[kGamma];
  theta[kBeta] += step(0);
  gamma = logit ? gamma / (gamma + (1 - gamma) * std::exp(-step(1)))
                : gamma + step(1);
  theta[kSeed] *= 1 + step(2);
  return theta;
}

bool is_possible(const Problem& problem, const Vector& theta) {
  return theta[kBeta] > 0 && theta[kGamma] >= 0 && theta[kGamma] <= 1 &&
         theta[kSeed] > 0 && theta[kSeed] < 1 &&
         loss_at(problem, theta) < kInfinity;
}

// The paper does not say what to do on leaving the range; the step is halved.
bool take_step(const Problem& problem, Vector& theta, Eigen::Vector3d step,
               bool logit) {
  for (int halving = 0; halving < 30; ++halving, step /= 2) {
    const Vector next = moved(theta, step, logit);
    if (!is_possible(problem, next)) continue;
    theta = next;
    return true;
  }
  return false;
}

// The best multiple of the curve: by regression, or for Poisson by totals.
double rescaling(const Problem& problem, const Vector& theta) {
  const std::vector<double> mean = expected(problem, theta);
  double seen = 0;
  double due = 0;
  for (std::size_t i = 0; i < mean.size(); ++i) {
    const double weight = problem.is_count() ? 1 : mean[i];
    seen += weight * problem.y[i];
    due += weight * mean[i];
  }
  return seen / due;
}

}  // namespace

NewtonPath newton_path(const Problem& problem, Vector theta,
                       const NewtonSettings& settings) {
  NewtonPath path;
  if (!is_possible(problem, theta)) return path;
  double disturbance = 0;
  for (int iteration = 0;; ++iteration) {
    const Criterion at = criterion(problem, theta);
    const System system = system_at(problem, theta, at, settings);
    path.steps.push_back(
        {theta, at, system.hessian.llt().info() == Eigen::Success});
    if (iteration == settings.iterations) break;
    const Eigen::Vector3d step = -system.hessian.inverse() * system.gradient;
    // The rest need only settle to within what the last rescaling disturbed.
    if (step.norm() < std::max(kSettled, disturbance)) {
      const double factor =
          problem.is_free(kPopulation) ? rescaling(problem, theta) : 1;
      disturbance = std::abs(factor - 1);
      path.converged = std::max(disturbance, step.norm()) < kSettled;
      if (path.converged || !(factor > 0)) break;
      theta[kPopulation] *= factor;
    } else if (!take_step(problem, theta, step * settings.step_size,
                          settings.logit)) {
      break;
    }
    if (iteration % 64 == 63) check_interrupt();
  }
  return path;
}

}  // namespace sirpars

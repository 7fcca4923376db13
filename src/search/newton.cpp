#include "search/newton.h"

#include <algorithm>
#include <cmath>

#include "parallel/parallel.h"

namespace sirpars {
namespace {

constexpr std::array<int, 3> kMoved{kBeta, kGamma, kSeed};
constexpr double kSettled = 1e-7;

struct System {
  Triple gradient;
  std::array<Triple, 3> hessian;

  // The cofactor of an entry of the Hessian, which need not be definite.
  double cofactor(int j, int k) const {
    const Triple& a = hessian[(j + 1) % 3];
    const Triple& b = hessian[(j + 2) % 3];
    return a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3];
  }

  double determinant() const {
    double sum = 0;
    for (int k = 0; k < 3; ++k) sum += hessian[0][k] * cofactor(0, k);
    return sum;
  }

  // Sylvester's criterion.
  bool is_positive_definite() const {
    return hessian[0][0] > 0 && cofactor(2, 2) > 0 && determinant() > 0;
  }

  Triple newton_step() const {
    Triple step{};
    for (int j = 0; j < 3; ++j) {
      for (int k = 0; k < 3; ++k) step[j] -= cofactor(k, j) * gradient[k];
      step[j] /= determinant();
    }
    return step;
  }
};

// Derivatives with i0 in units of itself, and gamma as its log odds if asked.
System system_at(const Problem& problem, const Vector& theta,
                 const Criterion& at, const NewtonSettings& settings) {
  const double gamma = theta[kGamma];
  const Triple scale{1, settings.logit ? gamma * (1 - gamma) : 1, theta[kSeed]};
  Triple hessian_scale = scale;
  Matrix hessian = at.hessian;
  if (settings.gauss_newton) {
    hessian = information(problem, linearise(problem, theta));
    hessian_scale[2] = 1;
  }
  System system;
  for (int j = 0; j < 3; ++j) {
    system.gradient[j] = at.gradient[kMoved[j]] * scale[j];
    for (int k = 0; k < 3; ++k) {
      system.hessian[j][k] =
          hessian[kMoved[j]][kMoved[k]] * hessian_scale[j] * hessian_scale[k];
    }
  }
  if (settings.logit && !settings.gauss_newton) {
    system.hessian[1][1] += system.gradient[1] * (1 - 2 * gamma);
  }
  return system;
}

Vector moved(Vector theta, const Triple& step, double size, bool logit) {
  double& gamma = theta[kGamma];
  theta[kBeta] += size * step[0];
  gamma = logit ? gamma / (gamma + (1 - gamma) * std::exp(-size * step[1]))
                : gamma + size * step[1];
  theta[kSeed] *= 1 + size * step[2];
  return theta;
}

bool is_possible(const Problem& problem, const Vector& theta) {
  return theta[kBeta] > 0 && theta[kGamma] >= 0 && theta[kGamma] <= 1 &&
         theta[kSeed] > 0 && theta[kSeed] < 1 &&
         loss_at(problem, theta) < kInfinity;
}

// The paper does not say what to do on leaving the range; the step is halved.
bool take_step(const Problem& problem, Vector& theta, const Triple& step,
               const NewtonSettings& settings) {
  double size = settings.step_size;
  for (int halving = 0; halving < 30; ++halving, size /= 2) {
    const Vector next = moved(theta, step, size, settings.logit);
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
    path.steps.push_back({theta, at, system.is_positive_definite()});
    if (iteration == settings.iterations) break;
    const Triple step = system.newton_step();
    const double length = std::hypot(step[0], step[1], step[2]);
    // The rest need only settle to within what the last rescaling disturbed.
    if (length < std::max(kSettled, disturbance)) {
      const double factor =
          problem.is_free(kPopulation) ? rescaling(problem, theta) : 1;
      disturbance = std::abs(factor - 1);
      path.converged = std::max(disturbance, length) < kSettled;
      if (path.converged || !(factor > 0)) break;
      theta[kPopulation] *= factor;
    } else if (!take_step(problem, theta, step, settings)) {
      break;
    }
    if (iteration % 64 == 63) check_interrupt();
  }
  return path;
}

}  // namespace sirpars

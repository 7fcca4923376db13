#include "infer/shared.h"

#include "infer/joint.h"
#include "infer/mixture.h"
#include "parallel/parallel.h"

namespace sirpars::flows {
namespace {

// The error along each direction of the shared coordinates, over all groups.
std::vector<Spread> spreads(const Joint& joint,
                            const std::vector<Values>& directions,
                            double level) {
  std::vector<std::vector<Spread>> parts(joint.jobs().size());
  joint.each([&](int g) {
    Point point = point_at(joint.jobs()[g]->x());
    joint.jobs()[g]->likelihood.linearise(point, kFine);
    const Sandwich sandwich(joint.jobs()[g]->likelihood, point, level);
    const Reduced model = joint.reduced(g, point);
    for (const Values& direction : directions) {
      Values along(point.x.size());
      for (int k = 0; k < count(direction); ++k) {
        add_scaled(along.data(), direction[k], model.follow[k].data(),
                   count(along));
      }
      parts[g].push_back(sandwich.spread_along(along));
    }
  });
  std::vector<Spread> out(directions.size());
  for (const std::vector<Spread>& part : parts) {
    for (int k = 0; k < count(out); ++k) out[k] += part[k];
  }
  return out;
}

// Laplace's approximation to the other groups' loss, L L' and gradient b, is a
// normal prior on each contrast of L.
void add_other_groups(const Joint& joint, const Point& best, int g,
                      const Quadratic& all, double inflation) {
  const Reduced own = joint.reduced(g, (*best.parts)[g]);
  Table curvature = all.curvature;
  curvature.add(own.curvature, -1);
  Values gradient = all.gradient;
  add_scaled(gradient.data(), -1, own.gradient.data(), count(gradient));
  for (int k = 0; k < count(best.x); ++k) {
    curvature[k][k] += 1e-3 / std::pow(joint.objective().box.reach[k], 2) +
                       1e-10 * all.curvature[k][k];
  }
  const Cholesky factors(std::move(curvature));
  const Values offsets = factors.whiten(gradient);
  Problem& problem = joint.jobs()[g]->problem;
  for (int k = 0; k < count(best.x); ++k) {
    Values weights(best.x.size());
    for (int j = k; j < count(best.x); ++j) weights[j] = factors.lower()[j][k];
    Term term{Term::Kind::kContrast,
              {},
              {},
              joint.place(weights, Values(problem.system.size())),
              {}};
    problem.priors.push_back(
        {term, dot(weights, best.x) - offsets[k], 1, inflation});
  }
}

// Common terms take the joint profile's interval. The others are widened to
// hold their values along it, which Laplace's approximation can miss.
void share_verdicts(const Joint& joint, const Profiler& profiler,
                    const std::vector<Verdict>& verdicts, int g) {
  Job& job = *joint.jobs()[g];
  if (!job.assessment) return;
  job.assessment->better.clear();
  double cutoff = 0;
  for (const Verdict& one : verdicts) cutoff = std::max(cutoff, one.cutoffs[0]);
  const std::vector<Term>& firsts = joint.jobs()[0]->problem.terms;
  for (int k = 0; k < count(job.problem.terms); ++k) {
    const Term& term = job.problem.terms[k];
    Verdict& own = job.assessment->verdicts[k];
    const auto same =
        std::find_if(firsts.begin(), firsts.end(), [&](const Term& one) {
          return one.kind == term.kind && one.members == term.members;
        });
    if (same != firsts.end() &&
        verdicts[same - firsts.begin()].cutoffs[0] > 0) {
      own.ends = verdicts[same - firsts.begin()].ends;
      own.variance = verdicts[same - firsts.begin()].variance;
      continue;
    }
    const Quantity quantity = quantity_of(job.problem.system, term);
    for (const Profiler::Knot& knot : profiler.knots()) {
      if (!own.held && profiler.root(knot) < cutoff) {
        own.include(quantity((*knot.point.parts)[g].x, nullptr));
      }
    }
  }
}

// With the little that the box gives, so that it can be inverted.
Table joint_curvature(const Objective& objective, const Point& best) {
  Table curvature = Quadratic(objective, best).curvature;
  for (int k = 0; k < count(best.x); ++k) {
    curvature[k][k] +=
        std::pow(objective.box.upper[k] - objective.box.lower[k], -2);
  }
  return curvature;
}

// The variance and cutoff of each common term. Other terms get a cutoff of 0.
std::vector<Verdict> common_cutoffs(const Joint& joint, const Point& best,
                                    double level) {
  const std::vector<Term>& terms = joint.jobs()[0]->problem.terms;
  const Table curvature = joint_curvature(joint.objective(), best);
  const Cholesky factors(curvature);
  Indices commons;
  std::vector<Values> directions;
  for (int k = 0; k < count(terms); ++k) {
    if (!joint.is_common(terms[k])) continue;
    Values gradient;
    joint.common(terms[k])(best.x, &gradient);
    commons.push_back(k);
    directions.push_back(factors.solve(gradient));
  }
  const std::vector<Spread> errors = spreads(joint, directions, level);
  std::vector<Verdict> verdicts(terms.size());
  for (int j = 0; j < count(commons); ++j) {
    // What the data do not account for comes from priors, which are as assumed.
    const double whole = curvature.quadratic_form(directions[j]);
    const double rest = std::max(whole - errors[j].assumed, 0.0);
    Verdict& verdict = verdicts[commons[j]];
    verdict.variance = errors[j].variance + rest;
    verdict.cutoffs.fill(errors[j].cutoff(level));
  }
  return verdicts;
}

// A level of 0 leaves the intervals for later.
void assess_groups(const Joint& joint, const Point& best, double level) {
  const std::vector<Term>& terms = joint.jobs()[0]->problem.terms;
  const double cover = level > 0 ? level : 0.95;
  std::vector<Verdict> verdicts = common_cutoffs(joint, best, cover);
  Profiler profiler(joint.objective(), best, kFine);
  double inflation = 0;
  for (int k = 0; k < count(terms); ++k) {
    if (verdicts[k].cutoffs[0] == 0) continue;
    inflation = std::max(
        inflation, square(verdicts[k].cutoffs[0] / normal_half_width(cover)));
    if (level == 0) continue;
    const double cutoff = verdicts[k].cutoffs[0];
    const std::vector<Penalty>& priors = joint.objective().penalties;
    if (!priors.empty()) {
      profiler.set_penalties(tempered(priors, cutoff, level), cutoff);
    }
    const Quantity quantity = joint.common(terms[k]);
    for (const int side : {0, 1})
      verdicts[k].ends[side] = profiler.end(quantity, side, cutoff);
    verdicts[k].include(quantity(best.x, nullptr));
  }
  const Quadratic all({&joint, joint.objective().box, {}}, best);
  joint.each([&](int g) {
    add_other_groups(joint, best, g, all, inflation);
    if (level > 0) joint.jobs()[g]->assess(level);
  });
  joint.each([&](int g) { share_verdicts(joint, profiler, verdicts, g); });
}

}  // namespace

void fit_shared(std::deque<Job>& jobs, const Indices& shared, double level,
                int threads) {
  parallel_for(jobs.size(), threads,
               [&](std::size_t g) { jobs[g].run(0, true); });
  std::vector<Job*> found;
  for (Job& job : jobs) {
    if (job.found()) found.push_back(&job);
  }
  if (found.empty()) return;
  Joint joint(found, shared, threads);
  const Optimum best = joint.fit();
  if (!(best.point.loss < kInfinity)) {
    for (Job* job : found) job->estimate.best.total = kInfinity;
    return;
  }
  for (int g = 0; g < count(found); ++g) {
    found[g]->estimate.best.point = (*best.point.parts)[g];
    found[g]->estimate.best.converged = best.converged;
  }
  assess_groups(joint, best.point, level);
}

}  // namespace sirpars::flows

// The loss of groups that have some parameters in common. Given those, the
// groups are independent, so it is minimised over them alone, with each group's
// own parameters profiled out. The cost is linear in the groups.
#ifndef SIRPARS_INFER_JOINT_H_
#define SIRPARS_INFER_JOINT_H_

#include <functional>
#include <vector>

#include "infer/job.h"

namespace sirpars::flows {

// A quadratic model in the shared coordinates, with a group's own profiled out:
// the Schur complement.
struct Reduced {
  Values gradient;
  Table curvature;
  std::vector<Values> follow;  // how x moves with each shared coordinate
};

// Its coordinates are the shared ones.
class Joint : public Surface {
 public:
  // `parameters` are places in the table. Each job has been fitted alone.
  Joint(std::vector<Job*> jobs, const Indices& parameters, int threads);

  // Each group's loss at its best, from its place at a point close by.
  Point evaluate(const Values& x, const Point& near,
                 double tolerance) const override;
  void linearise(Point& point, double tolerance) const override;

  // The joint optimum, linearised. It moves each job's estimate and noise.
  Optimum fit();

  const std::vector<Job*>& jobs() const { return jobs_; }
  const Objective& objective() const { return objective_; }

  // Runs task(g) for each group, on threads.
  void each(const std::function<void(int)>& task) const;

  // A group's coordinates `all`, with the shared ones set to `some`.
  Values place(const Values& some, Values all) const;

  // Does a term move with the shared coordinates alone?
  bool is_common(const Term& term) const;

  // Such a term, as a quantity of the shared coordinates.
  Quantity common(const Term& term) const;

  Reduced reduced(int g, const Point& point) const;

 private:
  Values pick(const Values& all) const;
  Objective held_at(int g, const Values& x) const;
  Values predict(int g, const Point& before, const Values& x) const;
  double search_groups(const Values& x);
  Values best_start() const;
  Values settle(Values x);

  std::vector<Job*> jobs_;
  int threads_;
  Indices shared_;  // coordinates
  Objective objective_;
  std::vector<Objective> own_;
  bool settled_ = false;
};

}  // namespace sirpars::flows

#endif  // SIRPARS_INFER_JOINT_H_

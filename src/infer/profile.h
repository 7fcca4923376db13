// Profile intervals. A stiff penalty holds a quantity to one side, and wherever
// the descent then ends is a point of that quantity's profile.
#ifndef SIRPARS_INFER_PROFILE_H_
#define SIRPARS_INFER_PROFILE_H_

#include <array>
#include <vector>

#include "flows/descent.h"

namespace sirpars::flows {

// One end of an interval, in the quantity's coordinate.
struct End {
  // In the order of `end_kinds` in R.
  enum class Kind {
    kClosed,
    kBlocked,  // a bound sets it, and not the data
    kEndless,  // the profile stays low however far it goes
    kFailed
  };
  Kind kind = Kind::kClosed;
  double at = 0;
};

using Ends = std::array<End, 2>;

inline bool is_closed(const Ends& ends) {
  return ends[0].kind == End::Kind::kClosed &&
         ends[1].kind == End::Kind::kClosed;
}

class Profiler {
 public:
  struct Knot {
    Point point;
    double total;
  };

  Profiler(Objective objective, const Point& best, double tolerance);

  // Adds a point that some search found, if it is within a root deviance.
  void consider(const Values& x, double cutoff);

  // Goes on with other priors, from their own optimum.
  void set_penalties(std::vector<Penalty> penalties, double cutoff);

  // The lower (side 0) or upper (side 1) end of the values whose root deviance
  // is within `cutoff`.
  End end(const Quantity& quantity, int side, double cutoff);

  // Follows a profile further if a point found since lies beyond its end.
  void revise(const Quantity& quantity, int side, double cutoff, End& end);

  // From a knot, finds the best point at which a quantity is within about
  // `slack` of a value. Returns its place among the knots.
  int hold(const Quantity& quantity, int from, double value, double slack,
           double cutoff);

  // The same for the optimum that lies below a knot.
  int settle(int from, double cutoff);

  // Every point that has been found, the optimum first.
  const std::vector<Knot>& knots() const { return knots_; }
  double root(const Knot& knot) const;

  // Forgets all but the first `kept` of them.
  void forget(int kept) { knots_.resize(kept); }

 private:
  // One side of one interval.
  struct Goal {
    const Quantity& quantity;
    double side;
    double cutoff;
  };

  struct Place {
    int knot;
    double at;  // the quantity, times the side
    double root;
  };

  struct Stride {
    double length;
    double spare;  // the deviance by which its start lies above the profile
  };

  int keep(Point point);
  Optimum pull(const Quantity& quantity, const Point& from, double centre,
               double sd, double gain) const;
  Place outermost(const Goal& goal) const;
  End walk(const Goal& goal, Place inside);
  Stride stride(const Goal& goal, const Place& from) const;
  End::Kind kind_at(const Goal& goal, const Point& point) const;

  Objective objective_;
  double tolerance_;
  std::vector<Knot> knots_;
};

}  // namespace sirpars::flows

#endif  // SIRPARS_INFER_PROFILE_H_

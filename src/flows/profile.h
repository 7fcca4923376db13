// Profile intervals. A stiff penalty holds a quantity to one side, and wherever
// the descent then ends is a point of that quantity's profile.
#ifndef SIRPARS_FLOWS_PROFILE_H_
#define SIRPARS_FLOWS_PROFILE_H_

#include <array>
#include <vector>

#include "flows/descent.h"

namespace sirpars::flows {

// One end of an interval, in the quantity's coordinate.
struct End {
  // In the order of `end_kinds` in R/flows-terms.R.
  enum class Kind {
    kClosed,
    kBlocked,  // the box ends first
    kEndless,  // the profile stays low however far it goes
    kFailed
  };
  Kind kind = Kind::kClosed;
  double at = 0;
};

using Ends = std::array<End, 2>;

class Profiler {
 public:
  struct Knot {
    Point point;
    double total;
  };

  // `others` are coordinates that may fit nearly as well as `best`.
  Profiler(const Objective& objective, const Point& best,
           const std::vector<Values>& others, double tolerance);

  // The values whose root deviance is within `cutoff`.
  Ends interval(const Quantity& quantity, double cutoff);

  // Follows a profile further if a point found since lies beyond an end.
  void revise(const Quantity& quantity, double cutoff, Ends& ends);

  // Every point that has been found, the estimate first.
  const std::vector<Knot>& knots() const { return knots_; }
  double root(const Knot& knot) const;

  // Forgets all but the first `kept` of them.
  void forget(int kept) { knots_.resize(kept); }

 private:
  struct Place {
    int knot;
    double at;  // the quantity, times the side
    double root;
  };

  Place outermost(const Quantity& quantity, double side, double cutoff) const;
  End walk(const Quantity& quantity, double side, double cutoff, Place inside);
  double stride(const Quantity& quantity, double side, double cutoff,
                const Place& from) const;

  const Objective& objective_;
  double tolerance_;
  std::vector<Knot> knots_;
};

}  // namespace sirpars::flows

#endif  // SIRPARS_FLOWS_PROFILE_H_

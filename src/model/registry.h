// The list of models. To add one, include its header and name it in Models.
#ifndef SIRPARS_MODEL_REGISTRY_H_
#define SIRPARS_MODEL_REGISTRY_H_

#include <cstddef>
#include <tuple>

#include "model/seir.h"
#include "model/sir.h"
#include "model/sirs.h"

namespace sirpars {

using Models = std::tuple<Sir, Seir, Sirs>;

constexpr int kSirModel = 0;
constexpr int kModelCount = std::tuple_size_v<Models>;

template <class Model>
inline constexpr Layout kLayout{
    Model::kName,          Model::kStates,
    Model::kLabels.data(), Model::kFlowCount,
    Model::kFlows,         static_cast<int>(Model::kExtras.size()),
    Model::kExtras.data(), Model::kInfectious,
    Model::kOnset,         Model::kRemoval,
    Model::kMaxGamma,      Model::beta_for,
    Model::kGuesses,       Model::guess};

// Calls action(Model{}) for the model at this place in the list.
template <int Index = 0, class Action>
auto with_model(int model, const Action& action) {
  if constexpr (Index + 1 < kModelCount) {
    if (model != Index) return with_model<Index + 1>(model, action);
  }
  return action(std::tuple_element_t<Index, Models>{});
}

}  // namespace sirpars

#endif  // SIRPARS_MODEL_REGISTRY_H_

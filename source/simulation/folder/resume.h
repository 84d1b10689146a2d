#pragma once

#include "simulation/model.h"

// What a run must share with the one that it goes on from.
namespace shoal {

/// The adapted mesh on which the checkpoint was written, found a level at a time. Collective.
Forest stored_forest(const Mesh &mesh, const Checkpoint &checkpoint);

/// Opens the checkpoint in the case's output folder, or else its origin, and fails unless it is of that case.
/// Collective.
Checkpoint open_checkpoint(const Case &the_case);

/// Fails unless the model, which was loaded from the checkpoint, has its bed, and the folder's files hold all that they
/// held at its time. Touches nothing. Collective.
void require_resumable(const Model &model, const Checkpoint &checkpoint, const SavedParts &parts);

/// True if the folder holds a run that reached its end, and no checkpoint.
bool is_finished_without_checkpoint(const Path &directory);
/// True if, besides, that run had the case's parameters.
bool has_nothing_to_resume(const Case &the_case);

} // namespace shoal

#pragma once

#include "transport/settings.h"
#include <shoal/output/observer.h>

namespace shoal {

/// The time until which something that drives the water or the tracers goes on changing, by more than the part
/// `tolerance` of its size. It is the view's time if nothing changes before the end of the run. Collective.
double last_change(View &view, const TransportSettings &transport, double tolerance);

} // namespace shoal

#pragma once

namespace shoal {

/// Ground that has drained keeps no water, or a film of round-off, as chance has it. So that chance decides nothing
/// further, whatever asks if there is any water asks for more than this [m].
constexpr double round_off_film = 1e-10;

} // namespace shoal

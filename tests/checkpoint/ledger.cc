#include "support.h"

#include "checkpoint/ledger.h"
#include <shoal/base/log.h>

namespace shoal::test {
namespace {

TEST(SavedLedger, AccountsComeBackByTheirNames) {
  Ledger ledger{{Sum() += 1, Sum() += 2}, Sum() += 3, Sum() += 4, Sum() += 5, 6, 7, Sum() += 8, Sum() += 9};
  const SavedState saved = saved_ledger(ledger, {"sea", "river"});
  ledger = restored_ledger(saved, {"land", "river", "sea"});
  EXPECT_THAT((std::vector{ledger.inflow[0].value(), ledger.inflow[2].value(), ledger.inflow[1].value(),
                           ledger.rain.value(), ledger.created.value(), ledger.remeshed.value(), ledger.min_depth,
                           ledger.cell_steps, ledger.poured.value(), ledger.infiltrated.value()}),
              testing::ElementsAre(0, 1, 2, 3, 4, 5, 6, 7, 8, 9));
  log::forget_warnings();
  EXPECT_EQ(restored_ledger(saved, {"sea"}).inflow[0].value(), 3);
  EXPECT_THAT(log::warnings(), testing::ElementsAre(HasSubstr("'river' is gone")));
}

} // namespace
} // namespace shoal::test

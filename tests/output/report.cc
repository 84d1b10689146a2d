#include "support.h"

#include <shoal/base/text.h>

#include <unistd.h>

namespace shoal::test {
namespace {

TEST(Report, DrawsInABrowserAndKeepsNamesAsText) {
  const Scratch scratch;
  const std::string name = "</script><b id=intruder>";
  const Path observed = scratch.write("observed.csv", "t,=2+2\n0,1.1\n0.5,\n1,1.1\n");
  const Path file =
      scratch.write("case.prm", read_text(prm()) + "subsection Tracers\nsubsection " + name + "\nend\nend\n");
  scratch.run(file, {"Initial condition/Elevation=1", "Output/Gauges=" + name + ": 0.5, 0.5; =2+2: 0.2, 0.2",
                     "Output/Observations=" + observed.string()});
  EXPECT_THAT(read_text(scratch / "output/gauges.csv"), Not(HasSubstr(",=2+2")));
  EXPECT_THAT(read_text(scratch / "output/report.html"), AllOf(Not(HasSubstr("src=")), Not(HasSubstr("href="))));
  const auto browser =
      scratch.shell(fmt::format("chromium --headless --disable-gpu --disable-quic --no-first-run "
                                "--disable-background-networking --disable-component-update --disable-sync "
                                "--user-data-dir=profile {} --dump-dom \"file://$PWD/output/report.html#field=depth\"",
                                geteuid() == 0 ? "--no-sandbox" : ""));
  EXPECT_THAT(browser.output,
              AllOf(HasSubstr("data-drawn=\"depth [m]\""), HasSubstr("RMS error 0.1<"),
                    HasSubstr("&lt;b id=intruder&gt;</option>"), Not(HasSubstr("<b id=\"intruder\">"))));
  EXPECT_EQ(latex_escaped("50%_a"), "50\\%\\_a");
}

TEST(Report, StaysSmallForAMillionCells) {
  const Scratch scratch;
  scratch.run(prm("verification/dam_break"),
              {scheme("fds"), "Mesh/Cells=1000,1000", "End time=0.4", "Output/Interval=0"});
  EXPECT_LT(std::filesystem::file_size(scratch / "output/report.html"), 10'000'000);
  EXPECT_THAT(read_text(scratch / "output/report.html"), HasSubstr("\"cells\":1000000"));
}

} // namespace
} // namespace shoal::test

// A case that someone has sent runs no command, writes no file outside its results, and reaches no network.

#include "input/fields.h"

#include "base/confined.h"

#include <arpa/inet.h>
#include <sys/socket.h>
#include <unistd.h>

#include <fstream>

namespace shoal::test {
namespace {

const std::string square = "Point(1)={0,0,0}; Point(2)={1,0,0}; Point(3)={1,1,0}; Point(4)={0,1,0};\n"
                           "Line(1)={1,2}; Line(2)={2,3}; Line(3)={3,4}; Line(4)={4,1};\n"
                           "Curve Loop(1)={1:4}; Plane Surface(1)={1};\n";

/// A port on the loopback that only notes whether anyone has called.
class Listener {
public:
  Listener() : descriptor(socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0)) {
    sockaddr_in address{.sin_family = AF_INET, .sin_port = 0, .sin_addr = {htonl(INADDR_LOOPBACK)}, .sin_zero = {}};
    socklen_t size = sizeof address;
    auto *plain = static_cast<sockaddr *>(static_cast<void *>(&address));
    EXPECT_EQ(bind(descriptor, plain, size) + listen(descriptor, 8) + getsockname(descriptor, plain, &size), 0);
    url = fmt::format("http://127.0.0.1:{}/data", ntohs(address.sin_port));
  }
  Listener(const Listener &) = delete;
  Listener &operator=(const Listener &) = delete;
  ~Listener() { close(descriptor); }

  bool was_called() const { return accept(descriptor, nullptr, nullptr) >= 0; }

  std::string url;

private:
  int descriptor;
};

TEST(Harmless, AScriptThatRunsOrWritesIsRefusedAtItsLine) {
  const Scratch scratch;
  const std::string mark = (scratch / "mark.msh").string();
  const auto message = [&](const std::string &text) {
    return refusal(prm(), {"Bed/Elevation=-1", "Mesh/File=" + scratch.write("a.geo", text).string()});
  };
  for (const std::string &line :
       {"SystemCall \"touch " + mark + "\";", "Mesh 2; Save '" + mark + "';",
        "Printf(\"%g\", (1)) >> \"" + mark + "\";",
        "Field[1] = ExternalProcess; Field[1].CommandLine = \"touch " + mark + "\";",
        "General.LogFileName = \"" + mark + "\";", "Macro m Save StrCat(\"" + mark + "\"); Return Call m;",
        std::string("Include StrCat(\"b\", \".geo\");")}) {
    EXPECT_THAT(message(square + line + "\n"), HasSubstr("a.geo:4")) << line;
    scratch.write("b.txt", "/* one\ntwo */ " + line + "\n");
    EXPECT_THAT(message(square + "Merge \"b.txt\";\n"), HasSubstr("b.txt:2")) << line;
  }
  EXPECT_EQ(message(square + "// SystemCall\nSave = 1; Printf(\"Save %g\", Save > 0);\n"), "");
  scratch.write("c.stl", "System \"touch " + mark + "\";\n");
  EXPECT_THAT(message(square + "Include StrCat(CurrentDirectory, \"c.stl\");\n"), HasSubstr("c.stl:1"));
  EXPECT_THAT(message(square + "a = 1; Mesh.MeshSizeMax = 0.1;"), HasSubstr("line feed"));
  EXPECT_EQ(message(square + "Solver.AutoMesh = 0;\n"), "");
  scratch.write("a.geo.opt", "System \"touch " + mark + "\";\n");
  EXPECT_THAT(message(square), HasSubstr("a.geo.opt:1"));
  EXPECT_FALSE(std::filesystem::exists(mark));
}

TEST(Harmless, RemoteSourcesAreRefusedAndNeverCalled) {
  const Fields fields;
  const Listener listener;
  const auto raster = [](const std::string &source) {
    return R"(<VRTDataset rasterXSize="2" rasterYSize="2"><GeoTransform>0,1,0,2,0,-1</GeoTransform><VRTRasterBand dataType="Float32" band="1">)"
           "\n<SimpleSource><SourceFilename relativeToVRT=\"1\">" +
           source + "</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>";
  };
  const auto message = [&](const std::string &name, const std::string &text) {
    fields.scratch.write(name, text);
    return error_of([&] { fields.file(name)({1, 1}); });
  };
  EXPECT_THAT(message("a.vrt", raster("/vsicurl/" + listener.url)), AllOf(HasSubstr("a.vrt:2"), HasSubstr("remote")));
  EXPECT_THAT(message("b.vrt", raster("a.vrt")), HasSubstr("a.vrt:2"));
  EXPECT_THAT(message("c.xml", "<GDAL_WMS><Service name=\"WMS\"><ServerUrl>" + listener.url +
                                   "</ServerUrl></Service></GDAL_WMS>"),
              HasSubstr("web service"));
  EXPECT_THAT(message("d.vrt", "<OGRVRTDataSource><OGRVRTLayer name=\"a\"><SrcDataSource>" + listener.url +
                                   "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"),
              HasSubstr("remote"));
  fields.scratch.write("e.prj", listener.url);
  EXPECT_THAT(message("e.csv", "x,y,z\n0,0,1\n2,0,1\n0,2,1\n"), AllOf(HasSubstr("e.prj"), HasSubstr("remote")));
  // The refusals do not read XML's escapes, so only the kernel's filter stops this one.
  EXPECT_THAT(message("f.vrt", raster("/vsi&#99;url/" + replaced(listener.url, ":", "&#58;"))), HasSubstr("f.vrt"));
  EXPECT_FALSE(listener.was_called());
}

TEST(Harmless, TheReadersThreadCanReadButDoNothingElse) {
  const Scratch scratch;
  const Path file = scratch.write("file", "text");
  confined([&] {
    EXPECT_EQ(read_file(file), "text");
    EXPECT_FALSE(std::ofstream(file).is_open());
    EXPECT_NE(unlink(file.c_str()), 0);
    EXPECT_LT(socket(AF_INET, SOCK_STREAM, 0), 0);
    EXPECT_LT(fork(), 0);
  });
  EXPECT_THROW(confined([] { throw InputError({}, "passed on"); }), InputError);
}

TEST(Harmless, ARefusalLeavesEarlierResultsAndANewMapNoStaleSidecar) {
  const Scratch scratch;
  scratch.write("case.prm", clean_case + "subsection Output\nset GeoTIFF = true\nend\n");
  ASSERT_EQ(scratch.shoal("case.prm").status, 0);
  ASSERT_EQ(scratch.shoal("converge case.prm", {"Convergence/Levels=2", "End time=0.01"}).status, 0);
  const std::string summary = read_text(scratch / "output/summary.json");
  const std::string report = read_text(scratch / "output/report.html");
  for (const std::string command : {"run", "converge", "check"})
    EXPECT_EQ(scratch.shoal(command + " case.prm", {"End time=1e30"}).status, 2) << command;
  EXPECT_EQ(read_text(scratch / "output/summary.json"), summary);
  EXPECT_EQ(read_text(scratch / "output/report.html"), report);

  ASSERT_EQ(scratch.shell("gdalinfo -stats output/max_depth.tif && gdaladdo -ro output/max_depth.tif 2").status, 0);
  ASSERT_EQ(scratch.shoal("case.prm", {"Initial condition/Elevation=3"}).status, 0);
  EXPECT_THAT(scratch.shell("gdalinfo -stats output/max_depth.tif").output,
              AllOf(HasSubstr("Minimum=3.000"), Not(HasSubstr("Overviews"))));
}

TEST(Harmless, ALimitOnTheSizeOfFilesGivesAMessage) {
  const Scratch scratch;
  scratch.write("case.prm", clean_case);
  for (const std::string command : {"run", "converge"}) {
    const auto process =
        scratch.shell("(ulimit -f 1; " +
                      Scratch::command(command + " case.prm --quiet", {"Convergence/Levels=2", "End time=0.01"}) + ")");
    EXPECT_EQ(process.status, 3) << command;
    EXPECT_THAT(process.output, HasSubstr("File too large"));
  }
}

} // namespace
} // namespace shoal::test

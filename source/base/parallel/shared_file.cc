#include "base/parallel/shared_file.h"
#include "base/parallel/communicator.h"
#include <shoal/base/errors.h>
#include <shoal/base/mpi.h>

#include <algorithm>
#include <array>
#include <fstream>

namespace shoal {
namespace {

/// MPI counts in int.
constexpr std::size_t most_bytes_at_once = std::size_t{1} << 30U;

/// Calls MPI_File_read_at or MPI_File_write_at until it has moved all, or fails. Returns how many bytes it moved.
template <typename Move, typename Byte>
std::size_t transfer(const Move &move, MPI_File file, std::uint64_t offset, Byte *bytes, std::size_t count) {
  std::size_t done = 0;
  for (int moved = 1; done < count && moved > 0; done += std::max(moved, 0)) {
    MPI_Status status{};
    moved = 0;
    if (move(file, static_cast<MPI_Offset>(offset) + static_cast<MPI_Offset>(done), bytes + done,
             static_cast<int>(std::min(count - done, most_bytes_at_once)), MPI_BYTE, &status) == MPI_SUCCESS)
      MPI_Get_count(&status, MPI_BYTE, &moved);
  }
  return done;
}

/// Why it failed on any rank; empty if it did not.
std::string write_by_mpi(const Path &path, const std::vector<std::string> &strings) {
  double own_bytes = 0;
  for (const std::string &bytes : strings) own_bytes += static_cast<double>(bytes.size());
  auto offset = static_cast<std::uint64_t>(mpi::sum_before(own_bytes));
  MPI_File file = MPI_FILE_NULL;
  const int opening =
      MPI_File_open(mpi::communicator(), path.c_str(), MPI_MODE_CREATE | MPI_MODE_WRONLY, MPI_INFO_NULL, &file);
  if (const int code = static_cast<int>(mpi::max(opening)); code != MPI_SUCCESS) {
    std::array<char, MPI_MAX_ERROR_STRING> text{};
    int length = 0;
    MPI_Error_string(opening == MPI_SUCCESS ? MPI_ERR_FILE : opening, text.data(), &length);
    return std::string("not all ranks can open it (") + text.data() + ")";
  }
  bool is_whole = MPI_File_set_size(file, 0) == MPI_SUCCESS;
  for (const std::string &bytes : strings) {
    is_whole = is_whole && transfer(MPI_File_write_at, file, offset, bytes.data(), bytes.size()) == bytes.size();
    offset += bytes.size();
  }
  is_whole = MPI_File_sync(file) == MPI_SUCCESS && is_whole;
  is_whole = MPI_File_close(&file) == MPI_SUCCESS && is_whole;
  return mpi::any(!is_whole) ? "the disk did not take all of it" : "";
}

} // namespace

void write_together(const Path &path, const std::vector<std::string> &strings) {
  if (mpi::size() == 1) {
    OutputFile file(path);
    for (const std::string &bytes : strings) file.write(bytes);
    file.sync();
    return file.close();
  }
  const std::string fault = write_by_mpi(path, strings);
  if (fault.empty()) return;
  if (std::error_code ignored; mpi::is_root() && std::filesystem::is_regular_file(path, ignored))
    std::filesystem::remove(path, ignored);
  throw RunError("cannot write " + path.string() + ": " + fault +
                 ". Earlier output is whole; free some space or choose another folder with --output.");
}

struct SharedInput::Handle {
  MPI_File file = MPI_FILE_NULL;
  std::ifstream stream;
};

SharedInput::SharedInput(const Path &path) : handle(std::make_unique<Handle>()) {
  std::error_code error;
  size = std::filesystem::file_size(path, error);
  if (error) return;
  if (mpi::size() == 1) handle->stream.open(path, std::ios::binary);
  else if (MPI_File_open(MPI_COMM_SELF, path.c_str(), MPI_MODE_RDONLY, MPI_INFO_NULL, &handle->file) != MPI_SUCCESS)
    handle->file = MPI_FILE_NULL;
}

SharedInput::~SharedInput() {
  if (handle->file != MPI_FILE_NULL) MPI_File_close(&handle->file);
}

bool SharedInput::is_open() const { return handle->file != MPI_FILE_NULL || handle->stream.is_open(); }

std::string SharedInput::read(std::uint64_t offset, std::uint64_t count) const {
  if (!is_open() || offset >= size) return "";
  std::string bytes(std::min(count, size - offset), '\0');
  if (handle->file != MPI_FILE_NULL) {
    bytes.resize(transfer(MPI_File_read_at, handle->file, offset, bytes.data(), bytes.size()));
  } else {
    handle->stream.clear();
    handle->stream.seekg(static_cast<std::streamoff>(offset));
    bytes.resize(handle->stream.read(bytes.data(), static_cast<std::streamsize>(bytes.size())).gcount());
  }
  return bytes;
}

} // namespace shoal

#include "report/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <deque>
#include <fstream>
#include <map>
#include <set>

#include "brine/base/internal/parallel.hpp"
#include "brine/base/internal/text.hpp"

namespace brine::report {
namespace {

namespace fs = std::filesystem;

constexpr const char* manifest_name = ".brine-files";
constexpr const char* staging_name = ".brine-unfinished";

[[noreturn]] void cannot_write(const fs::path& path, const std::string& reason) {
  throw InputError(fmt::format("{}: cannot write here: {}", path.string(), reason));
}

std::string last_system_error() { return std::generic_category().message(errno); }

/// Holds back Ctrl-C and the like until it is destroyed, so that nothing is left half done.
class HeldSignals {
 public:
  HeldSignals() {
    for (std::size_t i = 0; i < signals.size(); ++i) {
      // Past a limit on file size, the write then fails and gives its reason.
      previous_[i] = std::signal(signals[i], [](int signal) {
        if (signal != SIGXFSZ) pending_ = signal;
      });
      if (previous_[i] == SIG_IGN) std::signal(signals[i], SIG_IGN);
    }
  }
  HeldSignals(const HeldSignals&) = delete;
  ~HeldSignals() {
    for (std::size_t i = 0; i < signals.size(); ++i) std::signal(signals[i], previous_[i]);
    if (const int signal = pending_.exchange(0)) std::raise(signal);
  }
  static void throw_if_pending(const fs::path& path) {
    if (pending_ != 0) cannot_write(path, "the run was interrupted");
  }

 private:
  static constexpr std::array signals{SIGINT, SIGTERM, SIGHUP, SIGXFSZ};
  static inline std::atomic<int> pending_ = 0;
  std::array<void (*)(int), signals.size()> previous_{};
};

class Descriptor {
 public:
  explicit Descriptor(const fs::path& path) : number_(::open(path.c_str(), O_RDONLY | O_CLOEXEC)) {}
  Descriptor(const Descriptor&) = delete;
  ~Descriptor() {
    if (number_ >= 0) ::close(number_);
  }
  int number() const { return number_; }

 private:
  int number_;
};

/// A file or folder that is removed at the end of its scope.
class Scratch {
 public:
  explicit Scratch(fs::path path) : path_(std::move(path)) {}
  Scratch(const Scratch&) = delete;
  ~Scratch() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }
  const fs::path& path() const { return path_; }

 private:
  fs::path path_;
};

bool is_input_file(const fs::path& file, const std::vector<InputRecord>& inputs) {
  std::error_code missing;
  for (const InputRecord& input : inputs) {
    if (fs::equivalent(file, input.file, missing)) return true;
  }
  return false;
}

void check_replaceable(const fs::path& file, const std::vector<InputRecord>& inputs) {
  if (is_input_file(file, inputs)) {
    cannot_write(file,
                 "it is an input of this run, and is never overwritten; choose another place");
  }
  if (fs::exists(file) && !fs::is_regular_file(file)) cannot_write(file, "it is not a plain file");
}

void write_draft(const fs::path& draft, const fs::path& destination, const FileContent& content) {
  std::ofstream out(draft, std::ios::binary);
  if (out) content(out);
  if (out) out.close();
  if (!out) cannot_write(destination, last_system_error());
  HeldSignals::throw_if_pending(destination);
}

/// FNV-1a, or nothing for what is not a plain file.
std::string file_checksum(const fs::path& file) {
  if (!fs::is_regular_file(fs::symlink_status(file))) return {};
  std::uint64_t hash = 0xcbf29ce484222325;
  std::ifstream in(file, std::ios::binary);
  std::vector<char> block(1U << 16U);
  while (in.read(block.data(), static_cast<std::streamsize>(block.size())).gcount() > 0) {
    for (std::streamsize i = 0, size = in.gcount(); i < size; ++i) {
      hash = (hash ^ static_cast<unsigned char>(block[i])) * 0x100000001b3;
    }
  }
  return fmt::format("{:016x}", hash);
}

/// The checksums of the files in `folder` that are still as an earlier run wrote them.
std::map<std::string, std::string> earlier_results(const fs::path& folder) {
  std::map<std::string, std::string> files;
  std::ifstream in(folder / manifest_name);
  for (std::string checksum, name; in >> checksum && std::getline(in >> std::ws, name);) {
    if (name.find('/') == std::string::npos && file_checksum(folder / name) == checksum) {
      files[name] = checksum;
    }
  }
  return files;
}

Warning set_aside(const fs::path& file) {
  for (int number = 1;; ++number) {
    fs::path kept = file;
    kept.replace_extension(fmt::format("kept-{}{}", number, file.extension().string()));
    if (fs::exists(fs::symlink_status(kept))) continue;
    fs::rename(file, kept);
    return {"file_kept", fmt::format("{} was not as brine had written it, so it is kept as {}",
                                     file.string(), kept.filename().string())};
  }
}

Warnings replace_results(const fs::path& folder, const std::vector<OutputFile>& files,
                         const std::vector<InputRecord>& inputs) {
  for (const OutputFile& file : files) check_replaceable(folder / file.name, inputs);
  fs::create_directories(folder);
  // Runs that share a folder take turns, where the file system has locks.
  const Descriptor lock(folder);
  ::flock(lock.number(), LOCK_EX);
  const HeldSignals held;
  const Scratch staging(folder / staging_name);
  fs::remove_all(staging.path());
  fs::create_directory(staging.path());

  std::set<std::string> names;
  for (const OutputFile& file : files) {
    if (!names.insert(file.name).second)
      throw std::logic_error("two results are named " + file.name);
  }
  std::vector<std::string> lines(files.size());
  parallel_for(files.size(), [&](std::size_t i) {
    const fs::path draft = staging.path() / files[i].name;
    write_draft(draft, folder / files[i].name, files[i].content);
    lines[i] = fmt::format("{} {}\n", file_checksum(draft), files[i].name);
  });
  const std::string manifest = join(lines, "");
  write_draft(staging.path() / manifest_name, folder, [&](std::ostream& out) { out << manifest; });

  Warnings warnings;
  auto stale = earlier_results(folder);
  for (const OutputFile& file : files) {
    const fs::path path = folder / file.name;
    const bool ours = stale.erase(file.name) > 0;
    if (!ours && fs::exists(fs::symlink_status(path))) warnings.push_back(set_aside(path));
    fs::rename(staging.path() / file.name, path);
  }
  for (const auto& [name, checksum] : stale) {
    if (!is_input_file(folder / name, inputs)) fs::remove(folder / name);
  }
  fs::rename(staging.path() / manifest_name, folder / manifest_name);
  return warnings;
}

}  // namespace

void write_files(const std::vector<OutputFile>& files, const std::vector<InputRecord>& inputs) try {
  for (const OutputFile& file : files) check_replaceable(file.name, inputs);
  const HeldSignals held;
  std::vector<fs::path> targets;
  std::deque<Scratch> drafts;
  for (const OutputFile& file : files) {
    const fs::path& target = targets.emplace_back(fs::weakly_canonical(fs::absolute(file.name)));
    drafts.emplace_back(target.parent_path() /
                        fmt::format("{}-{}-{}", staging_name, ::getpid(), drafts.size()));
    write_draft(drafts.back().path(), file.name, file.content);
  }
  for (std::size_t i = 0; i < targets.size(); ++i) fs::rename(drafts[i].path(), targets[i]);
} catch (const fs::filesystem_error& error) {
  cannot_write(files.front().name, error.code().message());
}

void check_folder(const fs::path& folder) try {
  if (folder.empty()) throw InputError("the name of the folder for results is empty");
  fs::path nearest = fs::absolute(folder);
  while (!fs::exists(fs::symlink_status(nearest))) nearest = nearest.parent_path();
  if (!fs::is_directory(nearest)) cannot_write(folder, nearest.string() + " is not a folder");
  if (::access(nearest.c_str(), W_OK | X_OK) != 0) cannot_write(folder, last_system_error());
} catch (const fs::filesystem_error& error) {
  cannot_write(folder, error.code().message());
}

Warnings write_folder(const fs::path& folder, const std::vector<OutputFile>& files,
                      const std::vector<InputRecord>& inputs) try {
  return replace_results(folder, files, inputs);
} catch (const fs::filesystem_error& error) {
  cannot_write(folder, error.code().message());
}

}  // namespace brine::report

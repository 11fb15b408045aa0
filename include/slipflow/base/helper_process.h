#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace slipflow::internal
{
/// The folder beside the library that holds its helper programs.
std::filesystem::path helper_folder();

/// A process that loads this library and never starts MPI, so that it may fork. It is started with
/// the first request, and ends with this object or with this process.
class HelperProcess
{
public:
  /// `entry` names a C function of this library, which calls serve_requests().
  explicit HelperProcess(std::string entry) : entry(std::move(entry)) {}
  HelperProcess(const HelperProcess &) = delete;
  HelperProcess &operator=(const HelperProcess &) = delete;
  ~HelperProcess() { stop(); }

  /// Returns the answer, or throws the InputError that came instead.
  std::string ask(const std::string &request);

private:
  void start();
  void stop();

  std::string entry;
  int process = -1;
  int socket = -1;
};

/// In a HelperProcess: answer each request by in_child_process(), until there are no more.
void serve_requests(const std::string &worker,
                    const std::function<std::string(const std::string &)> &answer);
} // namespace slipflow::internal

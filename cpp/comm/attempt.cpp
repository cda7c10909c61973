#include "comm/attempt.hpp"

#include "base/errors.hpp"
#include "base/interrupt.hpp"

namespace disredu {

bool attempt(Communicator& comm, Monitor& monitor, const std::function<void()>& step) {
  constexpr std::chrono::milliseconds kPatience{10};
  try {
    comm.guarded([&] {
      const InterruptScope scope(
          [&] {
            if (monitor.should_stop()) throw GivenUp();
          },
          kPatience);
      step();
    });
    return true;
  } catch (const GivenUp&) {
    comm.recover();
    monitor.stop();
    return false;
  }
}

}  // namespace disredu

package io.freshcast.platform;

/**
 * Handles POSIX signals. The JDK's only class for it cannot be named without a compiler warning.
 */
public final class Signals {
  private Signals() {}

  /** Runs {@code action} on a new thread at each such signal, if this system has it. */
  public static void on(String name, Runnable action) {
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      Object proxy =
          java.lang.reflect.Proxy.newProxyInstance(
              Signals.class.getClassLoader(),
              new Class<?>[] {handler},
              (self, method, arguments) -> {
                action.run();
                return null;
              });
      signal
          .getMethod("handle", signal, handler)
          .invoke(null, signal.getConstructor(String.class).newInstance(name), proxy);
    } catch (ReflectiveOperationException noSuchSignal) {
      // The JVM's own handling stays.
    }
  }

  /** Runs {@code action} in place of the exit that SIGTERM or Ctrl-C would cause. */
  public static void onStop(Runnable action) {
    on("TERM", action);
    on("INT", action);
  }
}

package io.freshcast.station.status;

import java.util.List;

/** One user with its stalest topics. No payload is shown. */
public record UserDetail(UserStatus user, List<String> filters, List<Topic> topics) {
  static final int MAX_TOPICS = 200;

  /**
   * One of a user's topics.
   *
   * @param heldVersion 0 if this connection has confirmed none
   * @param bytes −1 if the value was deleted
   */
  public record Topic(
      String topic,
      double aosSeconds,
      long version,
      long heldVersion,
      int bytes,
      double updateProbability) {}
}

package io.freshcast.station.core.inbox;

import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * What was published to one topic, as far as it helps to place a message that a broker replays.
 * Payloads are known by their checksums.
 *
 * @param latest the checksum of the last update, whether or not it was taken
 * @param retained the checksum of what the broker is known to retain, or {@link #NOTHING}
 * @param earlier the low 16 bits of the four checksums before {@code latest}
 */
public record PublishHistory(int latest, int retained, long earlier) {
  /** The checksum of a deletion. */
  public static final int NOTHING = 0;

  /** The checksum of every payload that was too large to read. */
  public static final int UNREAD = -1;

  public static final PublishHistory EMPTY = new PublishHistory(NOTHING, NOTHING, 0);

  public static int checksumOf(byte @Nullable [] payload) {
    if (payload == null) {
      return NOTHING;
    }
    CRC32C sum = new CRC32C();
    sum.update(payload);
    return sum.getValue() == NOTHING ? 1 : (int) sum.getValue();
  }

  public boolean endsRetained() {
    return latest == retained;
  }

  /** Whether this is the retained payload, or one of the last few. */
  public boolean hasSeen(int checksum) {
    for (long checksums = earlier; checksums != 0; checksums >>>= Short.SIZE) {
      if ((short) checksums == (short) checksum) {
        return true;
      }
    }
    return checksum == retained || checksum == latest;
  }

  /**
   * A replay can be dated only against what the broker retained before. If all that is known is an
   * unretained message, the replay may be far older than that: the topic's entry may have given way
   * in between, and its history with it.
   */
  Offer.Age ageOf(Offer offer) {
    boolean isUndated =
        offer.retention() == Offer.Retention.REPLAYED && retained == NOTHING && latest != NOTHING;
    return isUndated ? new Offer.Age(Offer.Age.UNKNOWN_MS, offer.age().leftMs()) : offer.age();
  }

  PublishHistory then(Offer offer) {
    int checksum = offer.checksum();
    return new PublishHistory(
        checksum,
        offer.retention() != Offer.Retention.NONE ? checksum : retained,
        checksum == latest ? earlier : (earlier << Short.SIZE) | (latest & 0xffff));
  }

  PublishHistory retaining(int checksum) {
    return new PublishHistory(latest, checksum, earlier);
  }
}

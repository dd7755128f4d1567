package io.freshcast.station.core.channel;

/** One datagram as the channel saw it leave. An answer to it is a sample of the channel's delay. */
public final class Departure {
  final long sentNs;

  /** All the bytes that the channel had been given before it. */
  final long bytesBefore;

  /** All the bytes that had come unasked before it. */
  final long unaskedBefore;

  /**
   * Whether it had to wait for the channel, so that it shows what the learnt rate does to a queue.
   */
  final boolean waited;

  /** Whether all that was sent before it had surely left the queue. */
  final boolean alone;

  private final long startNs;
  private double nsPerByte;

  int bytes;
  int answerBytes;
  int answers;

  Departure(
      long sentNs,
      long startNs,
      double nsPerByte,
      long bytesBefore,
      long unaskedBefore,
      boolean waited,
      boolean alone) {
    this.alone = alone;
    this.unaskedBefore = unaskedBefore;
    this.sentNs = sentNs;
    this.startNs = startNs;
    this.nsPerByte = nsPerByte;
    this.bytesBefore = bytesBefore;
    this.waited = waited;
  }

  void addBytes(int linkBytes) {
    bytes += linkBytes;
  }

  void addAnswers(int count, int linkBytesEach) {
    answers += count;
    answerBytes += count * linkBytesEach;
  }

  /** Sets how long it and its answers should take together. */
  void setDuration(double totalNs) {
    nsPerByte = totalNs / (bytes + answerBytes);
  }

  /** Its bytes and those of all that may have gone ahead of one answer. */
  int exchangeBytes(int oneAnswerBytes) {
    return bytes + (answers > 1 ? Math.max(oneAnswerBytes, answerBytes) : oneAnswerBytes);
  }

  public long sentNs() {
    return sentNs;
  }

  /** When its last byte should have been on the air. */
  public long endNs() {
    return startNs + (long) (bytes * nsPerByte);
  }

  /** When the answers that it asks for should have been, on a path with no delay of its own. */
  public long answeredNs() {
    return startNs + (long) ((bytes + answerBytes) * nsPerByte);
  }
}

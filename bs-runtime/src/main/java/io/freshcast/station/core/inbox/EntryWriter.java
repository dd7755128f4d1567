package io.freshcast.station.core.inbox;

import io.freshcast.protocol.Epoch;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.roster.TopicSettings;
import org.jspecify.annotations.Nullable;

/**
 * Makes every change to an entry's value, version and lifetime, and keeps the table, the expiry
 * timers and the handover in step with it.
 */
final class EntryWriter {
  final EntryTable entries;
  final Expiries expiries;
  final Handover handover = new Handover();
  final UnplacedHistories unplaced = new UnplacedHistories();

  private final Inbox.Limits limits;

  private final Counters counters;
  private final long lastLoss;

  /** All topics share one count, so a single version says what has changed since it was made. */
  private long lastVersion;

  EntryWriter(Inbox.Limits limits, Inbox.Run run, Counters counters) {
    this.limits = limits;
    this.counters = counters;
    lastVersion = run.floor();
    lastLoss = run.lastLoss();
    entries = new EntryTable(limits, this::evict);
    expiries = new Expiries(run.zeroMs());
  }

  /** Makes an entry, which joins the table with its first version. */
  Entry create(String topic, TopicSettings settings, boolean wanted) {
    Entry entry = new Entry(topic);
    entry.history = unplaced.take(topic);
    entry.settings = settings;
    entry.wanted = wanted;
    return entry;
  }

  Entry restore(Change stored, TopicSettings settings) {
    Entry entry = create(stored.topic(), settings, /* wanted= */ true);
    entry.version = stored.version();
    lastVersion = Math.max(lastVersion, stored.version());
    entry.payload = stored.payload();
    entry.learntLambda = stored.learntLambda();

    entry.old = true;
    entry.history = stored.history();
    entry.lifetime = stored.lifetime();
    entries.put(entry, 0);
    expiries.update(entry, /* renews= */ false);
    handover.toCore(entry);
    return entry;
  }

  /** Gives an entry an offer's value, or returns why it cannot have it. */
  Counters.@Nullable Refusal setValue(Entry entry, Offer offer, long nowNs) {
    Counters.Refusal refusal =
        offer.isUnread() || length(offer.payload()) > limits.maxPayloadBytes()
            ? Counters.Refusal.TOO_LARGE
            : setPayload(entry, offer.payload());
    if (refusal == null) {
      setLifetime(entry, offer, nowNs);
      entry.fingerprint = offer.fingerprint();
      entry.old = offer.retention() == Offer.Retention.REPLAYED;
      expiries.update(entry, /* renews= */ false);
    }
    return refusal;
  }

  /** Gives a topic its next version, or returns why there is no room for that. */
  Counters.@Nullable Refusal setPayload(Entry entry, byte @Nullable [] payload) {
    boolean isNew = entry.version == 0;
    long bytesBefore = isNew ? 0 : entry.bytes();
    long growth = entry.bytes() - bytesBefore + length(payload) - length(entry.payload);
    Counters.Refusal refusal = entries.makeRoom(entry, isNew ? 1 : 0, growth);
    if (refusal == null) {
      entry.version = ++lastVersion;
      entry.firstVersion = entry.version;
      entry.payload = payload;
      entry.fingerprint = 0;
      entry.old = false;
      entries.put(entry, bytesBefore);
    }
    return refusal;
  }

  /** Takes the value to have been published when the offer was. Its timer is not moved. */
  void setLifetime(Entry entry, Offer offer, long nowNs) {
    entry.lifetime = lifetimeOf(entry, offer, nowNs);
    entry.old = false;
  }

  Lifetime lifetimeOf(Entry entry, Offer offer, long nowNs) {
    return Lifetime.of(entry.history.ageOf(offer), expiries.toMs(nowNs));
  }

  void setFingerprint(Entry entry, long fingerprint) {
    entry.fingerprint = fingerprint;
  }

  /** The caller hands the entry to the store. */
  void addToHistory(Entry entry, Offer offer) {
    entry.history = entry.history.then(offer);
  }

  /** Stores a history that has changed although the value has not. */
  void setHistory(Entry entry, PublishHistory history) {
    if (history.latest() != entry.history.latest()
        || history.retained() != entry.history.retained()) {
      entry.history = history;
      handover.toStore(entry);
    }
  }

  /**
   * Gives the same value a new version, which carries its new end to the agents. That version is in
   * step with the last, which tells a sleeper that no other value came between them. The count
   * moves on by one whole step, so that new values do not fall in step with one that is often
   * renewed.
   */
  void renew(Entry entry, boolean isWithheld, long nowNs) {
    entry.version =
        lastVersion + 1 + Math.floorMod(entry.version - lastVersion - 1, Epoch.RENEWAL_STEP);
    lastVersion += Epoch.RENEWAL_STEP;
    expiries.update(entry, /* renews= */ entry.takenVersion >= entry.firstVersion);
    handOver(entry, isWithheld, nowNs);
  }

  void reconfigure(Entry entry, boolean wanted, TopicSettings settings, long nowNs) {
    boolean endMoves = entry.lifetime.endMs(settings) != entry.lifetime.endMs(entry.settings);
    entry.fingerprint =
        settings.ignoredFields().equals(entry.settings.ignoredFields()) ? entry.fingerprint : 0;
    entry.settings = settings;
    if (endMoves && entry.payload != null && entry.version <= lastLoss && !entry.confirmed) {
      // An agent may hold a later value that the store has lost, and a new version would replace
      // it.
      expiries.update(entry, /* renews= */ false);
      handover.onChange(entry, entry.withheld, nowNs);
    } else if (endMoves && entry.payload != null) {
      renew(entry, entry.withheld, nowNs);
    }
    if (wanted != entry.wanted) {
      entry.wanted = wanted;
      entry.old = true;
      entries.put(entry, entry.bytes());
      handover.onChange(entry, /* isWithheld= */ false, nowNs);
    }
  }

  void expire(Entry entry, long nowNs) {
    if (entry.wanted) {
      setPayload(entry, null);
      expiries.update(entry, /* renews= */ false);
      handOver(entry, entry.withheld, nowNs);
    } else {
      forget(entry);
    }
  }

  void handOver(Entry entry, boolean isWithheld, long nowNs) {
    counters.add(
        Counters.Count.UPDATES_REPLACED,
        handover.isPending(entry) && entry.refusal == null ? 1 : 0);
    handover.onChange(entry, isWithheld, nowNs);
  }

  void forget(Entry entry) {
    entries.remove(entry);

    entry.version = 0;
    entry.payload = null;
    expiries.update(entry, /* renews= */ false);
    handover.toCore(entry);
    handover.toStore(entry);
  }

  void evict(Entry entry) {
    unplaced.keep(entry);
    forget(entry);
  }

  private static int length(byte @Nullable [] payload) {
    return payload == null ? 0 : payload.length;
  }
}

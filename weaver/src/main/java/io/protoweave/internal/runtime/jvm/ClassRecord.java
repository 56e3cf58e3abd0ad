package io.protoweave.internal.runtime.jvm;

import io.protoweave.internal.transform.weave.RequestedChange;
import io.protoweave.internal.transform.weave.WovenClass;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** What the {@link LiveWeaver} remembers of one class. */
final class ClassRecord {
  private static final AtomicLong LAST_NUMBER = new AtomicLong();

  /** Several locks are taken in the order of these numbers. */
  final long number = LAST_NUMBER.incrementAndGet();

  /** Held while a change is requested. The transformer never takes it, so cannot deadlock on it. */
  final ReentrantLock lock = new ReentrantLock();

  final AtomicBoolean arrived = new AtomicBoolean();
  volatile WovenClass description = WovenClass.UNTOUCHED;

  /** All changes requested since the class loaded, or null if there are none. */
  volatile @Nullable RequestedChange requested;

  /** How the transformer's last pass over the loaded class ended. */
  volatile LiveWeaver.@Nullable Outcome lastPass;

  /** What the latest pass returned, for as long as the JVM's other agents are at work on it. */
  volatile WeakReference<byte @Nullable []> output = new WeakReference<>(null);
}

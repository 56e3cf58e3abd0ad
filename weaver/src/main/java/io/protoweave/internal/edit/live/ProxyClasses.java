package io.protoweave.internal.edit.live;

import io.protoweave.internal.objects.copy.FrameworkProxies;
import java.lang.reflect.Proxy;

/**
 * Recognises the classes that frameworks generate to pass each call on. They were generated from
 * the loaded members, so they pass on no added method.
 */
final class ProxyClasses {
  private ProxyClasses() {}

  /**
   * Whether a call of one of the declarer's added methods would run on a proxy's own empty fields,
   * and past its advice.
   */
  static boolean bypass(Class<?> receiver, Class<?> declarer) {
    return receiver != declarer
        && declarer.isAssignableFrom(receiver)
        && (Proxy.isProxyClass(receiver)
            || (FrameworkProxies.isProxy(receiver) && receiver.getName().contains("$")));
  }
}

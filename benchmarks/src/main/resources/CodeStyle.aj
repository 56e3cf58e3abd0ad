package io.protoweave.bench.peers;

import io.protoweave.bench.calls.Calls;

public aspect CodeStyle {
  int around(): execution(int *..AspectjWeaving.Shop.codeStyle(int)) {
    Calls.counted++;
    return proceed();
  }
}

/** From class bytes to class bytes, with no running class: read, plan, emit and weave. */
@NullMarked
package io.protoweave.internal.transform;

import org.jspecify.annotations.NullMarked;

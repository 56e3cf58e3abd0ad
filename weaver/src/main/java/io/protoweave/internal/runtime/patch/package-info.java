/**
 * Applies and undoes run-time layers. A patch is planned completely, then its hooks are installed,
 * and only then is it committed, so a refused patch changes no behaviour.
 */
@NullMarked
package io.protoweave.internal.runtime.patch;

import org.jspecify.annotations.NullMarked;

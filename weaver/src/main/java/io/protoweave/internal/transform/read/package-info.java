/**
 * Step one: reads class bytes into immutable descriptions. Nothing here loads a class, so all of it
 * may run inside a transformer.
 */
@NullMarked
package io.protoweave.internal.transform.read;

import org.jspecify.annotations.NullMarked;

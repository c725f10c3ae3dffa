import { useState, type DOMAttributes, type DragEvent } from 'react';

type DropHandlers = Pick<DOMAttributes<Element>, 'onDragOver' | 'onDragLeave' | 'onDrop'>;

/** Gives whether files are being dragged over an element, and its handlers. With no `take` it accepts none. */
export function useFileDrop(take: ((data: DataTransfer) => void) | undefined): [boolean, DropHandlers] {
  const [dragging, setDragging] = useState(false);
  const takes = (event: DragEvent): boolean => !!take && event.dataTransfer.types.includes('Files');
  return [
    dragging,
    {
      onDragOver(event) {
        if (!takes(event)) return;
        event.preventDefault();
        event.dataTransfer.dropEffect = 'copy';
        setDragging(true);
      },
      onDragLeave({ currentTarget, relatedTarget }) {
        if (!(relatedTarget instanceof Node && currentTarget.contains(relatedTarget))) setDragging(false);
      },
      onDrop(event) {
        setDragging(false);
        if (!takes(event)) return;
        event.preventDefault();
        take?.(event.dataTransfer);
      },
    },
  ];
}

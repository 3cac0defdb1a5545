"""Section 10: what one picture leaves for the next."""

from .conventions import Invalid
from .header import Header, Type
from .picture import Kind, Picture, Reference


def as_reference(picture: Picture) -> Reference:
    motion_field = {(x // 8, y // 8): picture.timed_vector(block.motion[0])
                    for block in picture.partitions[0].blocks()
                    if block.kind == Kind.MOTION and not picture.header.bridge
                    for y in range(block.box.y, block.box.y + block.box.h) if y % 8 == 0
                    for x in range(block.box.x, block.box.x + block.box.w) if x % 8 == 0}
    return Reference(picture.finished, picture.shown, picture.mask, picture.time, motion_field,
                     picture.header.keep, hidden=picture.header.lead > 0)


class ReferenceBuffer:
    """The slots of version 2, or the list of version 1."""

    def __init__(self) -> None:
        self.kept: list[Reference] = []

    def references(self, header: Header) -> list[Reference]:
        if header.type == Type.INTER and header.seq.version == 1:
            return self.kept
        return [self.kept[slot] for slot in header.reference_slots]

    def add(self, picture: Picture) -> None:
        header, new = picture.header, as_reference(picture)
        if header.type == Type.KEY:
            self.kept = [new] * (8 if header.seq.version >= 2 else 1)
        elif header.seq.version >= 2:
            self.kept[header.slot] = new
        else:
            older = self.kept if self.kept[0].keep else self.kept[1:]
            self.kept = [new] + older[:2]

    def hidden(self, time: int) -> Reference:
        for reference in self.kept:
            if reference.hidden and reference.time == time:
                return reference
        raise Invalid("no such frame to show")

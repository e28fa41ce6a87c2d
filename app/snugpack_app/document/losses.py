"""What an edit of the parts list takes with it."""

from snugpack import Job


def lost_rules(before: Job, after: Job) -> list[str]:
    """In words. Only copies that go, or are split, take rules with them."""
    if before.copies.keys() <= after.copies.keys():
        return []
    kept = {link.name for link in after.connections}
    lost = [f"the connection {link.name}" for link in before.connections if link.name not in kept]
    if count := len(before.spacings) - len(after.spacings):
        lost.append("a spacing" if count == 1 else f"{count} spacings")
    now = {(item.part.name, item.part.mesh): item for item in after.items}
    old_meshes, new_meshes = ({item.part.mesh for item in job.items} for job in (before, after))
    for item in before.items:
        successor = now.get((item.part.name, item.part.mesh))
        was_split = item.part.mesh not in new_meshes and not new_meshes <= old_meshes
        if item.mount and (was_split or (successor and not successor.mount)):
            lost.append(f"the mount of {item.part.name}")
        if item.reserved and was_split:
            lost.append(f"the reserved room of {item.part.name}")
    return lost

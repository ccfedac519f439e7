<!-- Hands an element to a page of the playground, in the browser only. -->
<script setup lang="ts">
import { onMounted, onUnmounted, useTemplateRef } from 'vue';
import './style.css';

const { load } = defineProps<{ load: () => Promise<{ mount(host: HTMLElement): () => void }> }>();
const host = useTemplateRef<HTMLElement>('host');
let unmount: (() => void) | undefined;

onMounted(async () => {
  const { mount } = await load();
  if (host.value) unmount = mount(host.value);
});
onUnmounted(() => unmount?.());
</script>

<template>
  <div ref="host" class="playground" />
</template>

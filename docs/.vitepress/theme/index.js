import './manual.css';

export { default } from 'vitepress/theme';
